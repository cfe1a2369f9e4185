#include "system.h"

#include "bus.h"
#include "cortex.h"

enum { WATCHDOG_START = 0xCCCC, WATCHDOG_UNLOCK = 0x5555, WATCHDOG_FEED = 0xAAAA };
enum { WATCHDOG_DIVIDE_BY_256 = 6, HSI16 = 1, WAIT_STATES = 2, RANGE_2 = 2, STOP_2 = 2 };

/* A poll takes at least 5 cycles, so these outlast the slowest wait: 25 ms to erase a page. */
enum { POLLS = 100000 };

static volatile bool woken;
static volatile bool timed_out;

static void start_watchdog(void) {
    IWDG->KR = WATCHDOG_START;
    IWDG->KR = WATCHDOG_UNLOCK;
    IWDG->PR = WATCHDOG_DIVIDE_BY_256;
    IWDG->RLR = IWDG_RLR_RL;
    (void)bl_spin_until(&IWDG->SR, IWDG_SR_PVU | IWDG_SR_RVU, 0);
    bl_watchdog_feed();
}

/* The lower voltage range costs the least per instruction. Stop 2 is entered and left on HSI16,
 * because the MSI can run too fast as it restarts (ES0250 2.2.3 and 2.2.24).
 *
 * The flash's data cache stays off. It can be corrupted while the other bank is written
 * (ES0250 2.2.14), and it would keep cells of the diary after they are erased. */
void bl_system_start(void) {
    start_watchdog();
    bl_clock_enable(&RCC->APB1ENR1, RCC_APB1ENR1_PWREN);
    FLASH->ACR = FLASH_ACR_ICEN | BL_BITS(FLASH_ACR_LATENCY, WAIT_STATES);
    (void)bl_spin_until(&FLASH->ACR, FLASH_ACR_LATENCY, BL_BITS(FLASH_ACR_LATENCY, WAIT_STATES));
    RCC->CR |= RCC_CR_HSION;
    (void)bl_spin_until(&RCC->CR, RCC_CR_HSIRDY, RCC_CR_HSIRDY);
    RCC->CFGR = BL_BITS(RCC_CFGR_SW, HSI16) | RCC_CFGR_STOPWUCK;
    (void)bl_spin_until(&RCC->CFGR, RCC_CFGR_SWS, BL_BITS(RCC_CFGR_SWS, HSI16));
    RCC->CR &= ~RCC_CR_MSION;
    bl_modify(&PWR->CR1, PWR_CR1_VOS | PWR_CR1_LPMS,
              BL_BITS(PWR_CR1_VOS, RANGE_2) | BL_BITS(PWR_CR1_LPMS, STOP_2));
}

void bl_watchdog_feed(void) {
    IWDG->KR = WATCHDOG_FEED;
}

void bl_clock_enable(bl_register *enable, uint32_t bits) {
    *enable |= bits;
    (void)*enable;
}

bool bl_spin_until(const bl_register *status, uint32_t mask, uint32_t wanted) {
    for (uint32_t polls = POLLS; polls > 0; polls--) {
        if ((*status & mask) == wanted) {
            return true;
        }
    }
    return false;
}

void bl_spin_us(uint32_t us) {
    uint32_t turns = us * (BL_CPU_HZ / 1000000U) / 2; /* of two cycles or more */
    __asm__ volatile("1: subs %0, #1\n bhi 1b" : "+r"(turns) : : "cc");
}

void bl_sleep(bool deep) {
    bl_interrupts_off(); /* a masked interrupt still ends the wait, and is taken after it */
    if (!woken) {
        SCB_SCR = deep ? SCB_SCR_SLEEPDEEP : 0;
        bl_wait_for_interrupt();
    }
    bl_interrupts_on();
    woken = false;
}

void bl_wake(void) {
    woken = true;
    bl_barrier(); /* ES0250 2.1.3: a buffered store must not overlap the exception's return */
}

void bl_timer_start(uint32_t ms) {
    timed_out = false;
    SYSTICK_RVR = ms * (BL_CPU_HZ / 1000U) - 1;
    SYSTICK_CVR = 0;
    SYSTICK_CSR = SYSTICK_RUN_AND_INTERRUPT;
}

bool bl_timer_sleep(void) {
    if (timed_out) {
        return false;
    }
    bl_sleep(false);
    return true;
}

void bl_timer_stop(void) {
    SYSTICK_CSR = 0;
}

void bl_timer_handler(void) {
    bl_timer_stop();
    timed_out = true;
    bl_wake();
}

void bl_delay_ms(uint32_t ms) {
    bl_timer_start(ms);
    while (bl_timer_sleep()) {
    }
}
