/* The vector table, and the way from reset to the main loop. */
#include "belt.h"
#include "cortex.h"
#include "dma.h"
#include "faults.h"
#include "radio_bus.h"
#include "rtc.h"
#include "system.h"
#include "wire.h"

extern uint32_t bl_stack_top[];
extern const uint32_t bl_data_source[];
extern uint32_t bl_data_start[], bl_data_end[], bl_bss_start[], bl_bss_end[];

typedef void (*handler)(void);

void bl_reset(void);

enum { NMI = 2, HARD_FAULT = 3, SYSTICK = 15 };
#define EXCEPTION(number) [(number) - 1]
#define INTERRUPT(number) [(number) + 15]

/* The other faults are not enabled, and so become hard faults. So does an empty entry. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    handler handlers[16 + IRQ_UART5];
} vectors = {
    bl_stack_top,
    {
        EXCEPTION(1) = bl_reset,
        EXCEPTION(NMI) = bl_nmi_handler,
        EXCEPTION(HARD_FAULT) = bl_fault_handler,
        EXCEPTION(SYSTICK) = bl_timer_handler,
        INTERRUPT(IRQ_RTC_WKUP) = bl_rtc_handler,
        INTERRUPT(IRQ_EXTI0) = bl_radio_edge_handler,
        INTERRUPT(IRQ_EXTI2) = bl_wire_edge_handler,
        INTERRUPT(IRQ_EXTI3) = bl_wire_edge_handler,
        INTERRUPT(IRQ_DMA1_Channel3) = bl_dma_handler,
        INTERRUPT(IRQ_DMA1_Channel4) = bl_dma_handler,
        INTERRUPT(IRQ_DMA1_Channel7) = bl_dma_handler,
        INTERRUPT(IRQ_EXTI9_5) = bl_radio_edge_handler,
        INTERRUPT(IRQ_USART2) = bl_wire_handler,
        INTERRUPT(IRQ_UART5) = bl_wire_handler,
    },
};

static uint32_t words_between(const uint32_t *start, const uint32_t *end) {
    return ((uintptr_t)end - (uintptr_t)start) / sizeof *start;
}

void bl_reset(void) {
    SCB_VTOR = (uintptr_t)&vectors;
    for (uint32_t i = 0; i < words_between(bl_data_start, bl_data_end); i++) {
        bl_data_start[i] = bl_data_source[i];
    }
    for (uint32_t i = 0; i < words_between(bl_bss_start, bl_bss_end); i++) {
        bl_bss_start[i] = 0;
    }
    bl_barrier();
    bl_belt_run();
}
