/* The Cortex-M4's own registers and instructions, from the ARMv7-M architecture. */
#ifndef BL_CORTEX_H
#define BL_CORTEX_H

#include "registers.h"

#define SYSTICK_CSR (*(bl_register *)0xE000E010U)
#define SYSTICK_RVR (*(bl_register *)0xE000E014U)
#define SYSTICK_CVR (*(bl_register *)0xE000E018U)
#define SYSTICK_RUN_AND_INTERRUPT 7U
#define NVIC_ISER ((bl_register *)0xE000E100U)
#define SCB_VTOR (*(bl_register *)0xE000ED08U)
#define SCB_AIRCR (*(bl_register *)0xE000ED0CU)
#define SCB_AIRCR_RESET 0x05FA0004U
#define SCB_SCR (*(bl_register *)0xE000ED10U)
#define SCB_SCR_SLEEPDEEP (1U << 2)
#define DEBUG_DHCSR (*(bl_register *)0xE000EDF0U)
#define DEBUG_DHCSR_ENABLED 1U

static inline void bl_irq_enable(uint32_t irq) {
    NVIC_ISER[irq / 32] = 1U << (irq % 32);
}

/* These two do not nest. */
static inline void bl_interrupts_off(void) {
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void bl_interrupts_on(void) {
    __asm__ volatile("cpsie i\n isb" ::: "memory");
}

/* Every access before this has finished, and any exception that it raised has been taken. */
static inline void bl_barrier(void) {
    __asm__ volatile("dsb\n isb" ::: "memory");
}

/* The ISB discards instructions that were fetched while the flash was still waking up. */
static inline void bl_wait_for_interrupt(void) {
    __asm__ volatile("dsb\n wfi\n isb" ::: "memory");
}

#endif
