/* Small programs that test the emulator, most of them wrong on purpose. The test passes the
 * address of one as the chip's unique id, and reads the results from OUT. */
#include "probe.h"

static void wait(void) {
    __asm__ volatile("wfi");
}

void reset(void) {
    OUT(0) = OUT(1) = OUT(2) = 0;
    ((void (*)(void))UNIQUE_ID)();
    for (;;) {
        wait();
    }
}

static void on_nmi(void) {
    OUT(1) = FLASH_ECCR;
    FLASH_ECCR = 1U << 31;
}

static void on_fault(void) {
    SCB_AIRCR = 0x05FA0004;
}

/* Spoils every register and flag that the hardware must restore. */
static void on_tick(void) {
    OUT(1) = OUT(1) + 1;
    __asm__ volatile("mvn r0, #0; mov r1, r0; mov r2, r0; mov r3, r0; mov r12, r0\n"
                     "uadd8 r0, r0, r0; cmp r0, r0" ::
                         : "r0", "r1", "r2", "r3", "r12", "cc");
}

static void on_wake(void) {
    RTC_ISR = 0;
    EXTI_PR1 = 1U << 20;
    OUT(0) = OUT(0) + 1;
    OUT(1) = RTC_TR;
}

__attribute__((section(".vectors"), used)) static void (*const vectors[20])(void) = {
    (void (*)(void))0x20001000, reset, on_nmi, on_fault, [15] = on_tick, [19] = on_wake};

/* Flags and IT blocks live across basic blocks, and across the edges of unicorn's 1 KB pages. */
SCENARIO(churn) {
    uint32_t state = 1;
    uint32_t other = 0;
    for (uint32_t turn = 0; turn < 200; turn++) {
        __asm__ volatile(".rept 200\n"
                         "uadd8 r12, %0, %1; lsrs %0, %0, #1; b 1f\n"
                         "1: itte cs; eorcs %0, %0, #0xA3000000; addcs %1, %1, %0; subcc %1, #3\n"
                         "sel %1, %1, r12\n"
                         ".endr"
                         : "+r"(state), "+r"(other)::"r12", "cc");
    }
    SYST_CSR = 0;
    OUT(0) = state ^ other;
}

SCENARIO(churn_interrupted) {
    SYST_RVR = 96;
    SYST_CSR = 7;
    churn();
}

SCENARIO(masked_wait) {
    __asm__ volatile("cpsid i");
    SYST_RVR = 3999;
    SYST_CSR = 7;
    wait();
    SYST_CSR = 0;
    OUT(0) = OUT(1) + 100;
    __asm__ volatile("cpsie i; isb");
    OUT(2) = OUT(1);
}

SCENARIO(wake_each_second) {
    RCC_APB1ENR1 = 1U << 28;
    PWR_CR1 = 0x302;
    RCC_BDCR = 0x8101;
    RTC_WPR = 0xCA;
    RTC_WPR = 0x53;
    RTC_WUTR = 2047;
    RTC_CR = 0x4420;
    EXTI_IMR1 = EXTI_RTSR1 = 1U << 20;
    NVIC_ISER0 = 1U << 3;
    SCB_SCR = 4;
}

static void unlock(uint32_t mode) {
    FLASH_ACR = 0x200;
    FLASH_KEYR = 0x45670123;
    FLASH_KEYR = 0xCDEF89AB;
    FLASH_CR = mode;
}

static void finish(void) {
    while (FLASH_SR & 1U << 16) {
    }
}

static void program(uint32_t value) {
    WORD(CELL) = value;
    WORD(CELL + 4) = value;
    finish();
}

SCENARIO(read_or_write_cell) {
    OUT(0) = WORD(CELL);
    __asm__ volatile("dsb; isb");
    if (OUT(0) == 0xFFFFFFFF && !OUT(1)) {
        unlock(1);
        program(0x12345678);
    }
}

SCENARIO(write_erase_write) {
    unlock(1);
    program(0);
    FLASH_CR = 0x10802;
    finish();
    FLASH_CR = 1;
    program(0x12345678);
}

SCENARIO(write_twice) {
    unlock(1);
    program(0xFFFFFFFF);
    program(1);
}

SCENARIO(write_locked) {
    program(1);
}

SCENARIO(write_cached) {
    unlock(1);
    FLASH_ACR = 0x600;
    program(1);
}

SCENARIO(write_byte) {
    unlock(1);
    BYTE(CELL) = 1;
}

SCENARIO(erase_itself) {
    unlock(0x10002);
}
SCENARIO(unclocked) {
    GPIOA_MODER = 0;
}
SCENARIO(unknown_register) {
    OUT(0) = WORD(0x40021024);
}
SCENARIO(unmodelled_register) {
    OUT(0) = WORD(0x40000000);
}
SCENARIO(unmodelled_field) {
    RCC_CR |= 1U << 24;
}
SCENARIO(reserved_bit) {
    RCC_APB2ENR = 2;
}
SCENARIO(too_fast) {
    RCC_CR = 0xB9;
}
SCENARIO(protected_clock) {
    RCC_BDCR = 1;
}
SCENARIO(wide_frame) {
    RCC_APB2ENR = 1U << 12;
    WORD(SPI1_DR) = 0;
}

SCENARIO(wrong_pin) {
    RCC_APB2ENR = 1U << 12;
    SPI1_CR2 = 0x1700;
    SPI1_CR1 = 0x344;
    BYTE(SPI1_DR) = 0;
}

SCENARIO(isolated_port) {
    RCC_AHB2ENR = 1U << 6;
    GPIOG_MODER = 0xFDFFFFFF;
}

SCENARIO(driven_net) {
    RCC_AHB2ENR = 1;
    GPIOA_MODER = 0xABFFFFF7;
}

SCENARIO(starve_watchdog) {
    OUT(0) = RCC_CSR;
    IWDG_KR = 0xCCCC;
}

SCENARIO(wild_pointer) {
    if (!(RCC_CSR & 1U << 28)) {
        WORD(0x1FFFFFFC) = 0;
    }
}
