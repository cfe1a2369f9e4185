#include "faults.h"

#include "cortex.h"
#include "flash.h"
#include "schema.h"

#define FAULT_MARK 0xFA017ED0U

__attribute__((section(".noinit"))) static volatile struct {
    uint32_t mark;
    uint32_t address;
} last_fault;

__attribute__((used)) _Noreturn void bl_restart_after_fault(uint32_t address) {
    last_fault.address = address;
    last_fault.mark = FAULT_MARK;
    bl_barrier();
    SCB_AIRCR = SCB_AIRCR_RESET;
    for (;;) {
        bl_barrier();
    }
}

/* The stack may be what failed, so the saved program counter is read only if it is in RAM, and the
 * C code gets a new stack. */
__attribute__((naked)) void bl_fault_handler(void) {
    __asm__ volatile("mov r0, sp\n"
                     "ldr r1, =bl_stack_bottom\n"
                     "cmp r0, r1\n"
                     "it hs\n"
                     "ldrhs r0, [r0, #24]\n"
                     "ldr r1, =bl_stack_top\n"
                     "mov sp, r1\n"
                     "b bl_restart_after_fault\n"
                     ".ltorg");
}

/* An ECC error in the diary is expected after a power cut. Any other NMI is a fault. */
__attribute__((naked)) void bl_nmi_handler(void) {
    __asm__ volatile("push {r0, lr}\n"
                     "bl bl_flash_absorb_error\n"
                     "pop {r1, lr}\n"
                     "cmp r0, #0\n"
                     "it ne\n"
                     "bxne lr\n"
                     "b bl_fault_handler");
}

uint8_t bl_take_reset_cause(uint32_t *address) {
    uint32_t flags = RCC->CSR;
    bool faulted = last_fault.mark == FAULT_MARK;
    RCC->CSR = flags | RCC_CSR_RMVF;
    last_fault.mark = 0;
    *address = 0;
    /* Every reset also pulls the pin low, so the pin's flag comes last. */
    if (flags & RCC_CSR_BORRSTF) {
        return BL_CAUSE_POWER;
    }
    if (flags & RCC_CSR_IWDGRSTF) {
        return BL_CAUSE_WATCHDOG;
    }
    if (faulted) {
        *address = last_fault.address;
        return BL_CAUSE_FAULT;
    }
    if (flags & RCC_CSR_SFTRSTF) {
        return BL_CAUSE_SOFTWARE;
    }
    return flags & RCC_CSR_PINRSTF ? BL_CAUSE_PIN : BL_CAUSE_UNKNOWN;
}
