#include "rtc.h"

#include "bus.h"
#include "calendar.h"
#include "codec.h"
#include "cortex.h"
#include "port.h"
#include "system.h"

/* BKP1R and BKP2R hold the offset to UTC, and BKP0R its checksum or one of these. */
#define NO_OFFSET 0U
#define UNCHECKED_OFFSET 0x5E7C10C4U /* as firmware without the checksum leaves it */
#define WAKE_UP_LINE (1U << 20)
#define NS_PER_S 1000000000U

enum { FROM_LSE = 1, FROM_LSI = 2, LSE_HZ = 32768, LSI_HZ = 32000, STEPS_PER_S = 256 };
enum { LSE_MEDIUM_LOW_DRIVE = 1, LSE_START_MS = 5000, LSE_POLL_MS = 100, WAKE_UP_DIVIDER = 16 };

typedef struct {
    uint32_t seconds;
    uint32_t steps;
} count;

static volatile bool tick_is_due;

/* The counters are read directly, as their shadows are stale for a while after Stop 2. A reading
 * is whole if the fraction was the same before and after it. */
static count read_count(void) {
    uint32_t fraction = RTC->SSR;
    uint32_t time = 0;
    uint32_t date = 0;
    for (uint32_t tries = 0; tries < 3; tries++) {
        uint32_t before = fraction;
        time = RTC->TR;
        date = RTC->DR;
        fraction = RTC->SSR;
        if (fraction == before) {
            break;
        }
    }
    return (count){86400 * bl_calendar_days(date) + bl_calendar_seconds(time),
                   STEPS_PER_S - 1 - fraction};
}

uint32_t bl_uptime_ms(void) {
    count now = read_count();
    return now.seconds * 1000 + now.steps * 1000 / STEPS_PER_S;
}

static int64_t since_power_on_ns(void) {
    count now = read_count();
    return (int64_t)now.seconds * NS_PER_S + now.steps * (NS_PER_S / STEPS_PER_S);
}

/* Never NO_OFFSET or UNCHECKED_OFFSET, which are even. */
static uint32_t checksum_of_offset(void) {
    const uint32_t words[] = {RTC->BKP1R, RTC->BKP2R};
    return bl_crc32(0, (const uint8_t *)words, sizeof words) | 1U;
}

static bool offset_is_intact(void) {
    if (RTC->BKP0R == UNCHECKED_OFFSET) {
        RTC->BKP0R = checksum_of_offset();
    }
    return RTC->BKP0R == NO_OFFSET || RTC->BKP0R == checksum_of_offset();
}

bool bl_port_clock_is_set(bl_port *port) {
    (void)port;
    return RTC->BKP0R != NO_OFFSET;
}

/* The offset is kept modulo 2^64, and the sum is a time that fits. */
int64_t bl_port_clock_ns(bl_port *port) {
    uint64_t offset_ns = bl_port_clock_is_set(port) ? (uint64_t)RTC->BKP2R << 32 | RTC->BKP1R : 0;
    return (int64_t)(((uint64_t)since_power_on_ns() + offset_ns) & INT64_MAX);
}

void bl_port_clock_set(bl_port *port, int64_t utc_ns) {
    (void)port;
    uint64_t offset_ns = (uint64_t)utc_ns - (uint64_t)since_power_on_ns();
    RTC->BKP0R = NO_OFFSET; /* a reset in between leaves the clock unset, and not wrong */
    RTC->BKP1R = (uint32_t)offset_ns;
    RTC->BKP2R = (uint32_t)(offset_ns >> 32);
    RTC->BKP0R = checksum_of_offset();
}

bool bl_rtc_has_crystal(void) {
    const uint32_t running = RCC_BDCR_RTCEN | RCC_BDCR_LSERDY;
    return (RCC->BDCR & (running | RCC_BDCR_RTCSEL)) ==
           (running | BL_BITS(RCC_BDCR_RTCSEL, FROM_LSE));
}

bool bl_rtc_runs(void) {
    uint32_t before = RTC->SSR;
    bl_delay_ms(10);
    return RTC->SSR != before;
}

static bool start_crystal(void) {
    RCC->BDCR = BL_BITS(RCC_BDCR_LSEDRV, LSE_MEDIUM_LOW_DRIVE);
    RCC->BDCR |= RCC_BDCR_LSEON;
    for (uint32_t waited_ms = 0; waited_ms < LSE_START_MS; waited_ms += LSE_POLL_MS) {
        bl_delay_ms(LSE_POLL_MS);
        if (RCC->BDCR & RCC_BDCR_LSERDY) {
            return true;
        }
    }
    RCC->BDCR = 0;
    return false;
}

static void start_afresh(void) {
    RCC->BDCR |= RCC_BDCR_BDRST;
    RCC->BDCR = 0;
    bool crystal = start_crystal();
    if (!crystal) {
        RCC->CSR |= RCC_CSR_LSION;
        (void)bl_spin_until(&RCC->CSR, RCC_CSR_LSIRDY, RCC_CSR_LSIRDY);
    }
    RCC->BDCR |= BL_BITS(RCC_BDCR_RTCSEL, crystal ? FROM_LSE : FROM_LSI);
    RCC->BDCR |= RCC_BDCR_RTCEN;

    uint32_t hz = crystal ? LSE_HZ : LSI_HZ;
    RTC->WPR = 0xCA;
    RTC->WPR = 0x53;
    RTC->ISR = RTC_ISR_INIT;
    (void)bl_spin_until(&RTC->ISR, RTC_ISR_INITF, RTC_ISR_INITF);
    RTC->PRER = BL_BITS(RTC_PRER_PREDIV_S, STEPS_PER_S - 1); /* it takes two separate writes */
    RTC->PRER |= BL_BITS(RTC_PRER_PREDIV_A, hz / STEPS_PER_S - 1);
    RTC->CR = RTC_CR_BYPSHAD;
    RTC->ISR = 0;
    (void)bl_spin_until(&RTC->ISR, RTC_ISR_WUTWF, RTC_ISR_WUTWF);
    RTC->WUTR = hz / WAKE_UP_DIVIDER - 1;
    RTC->CR = RTC_CR_BYPSHAD | RTC_CR_WUTE | RTC_CR_WUTIE;
    RTC->WPR = 0xFF;
}

/* Writing a zero clears a flag, and writing a one leaves it. */
static void clear_tick(void) {
    RTC->ISR = ~(RTC_ISR_WUTF | RTC_ISR_INIT) & 0xFFFFU;
}

bool bl_rtc_start(bool supply_failed) {
    PWR->CR1 |= PWR_CR1_DBP;
    (void)bl_spin_until(&PWR->CR1, PWR_CR1_DBP, PWR_CR1_DBP);
    /* A brown-out can corrupt the backup domain without resetting it (ES0250 2.2.13). Another
     * firmware may have set the RTC up differently, and a stopped crystal still reads as ready. */
    bool kept = !supply_failed && bl_rtc_has_crystal() &&
                RTC->CR == (RTC_CR_BYPSHAD | RTC_CR_WUTE | RTC_CR_WUTIE) && offset_is_intact() &&
                bl_rtc_runs();
    if (!kept) {
        start_afresh();
    }
    EXTI->RTSR1 |= WAKE_UP_LINE;
    EXTI->IMR1 |= WAKE_UP_LINE;
    clear_tick(); /* a flag left from before the reset would never make another edge */
    bl_irq_enable(IRQ_RTC_WKUP);
    return kept;
}

bool bl_rtc_tick_is_due(void) {
    return tick_is_due;
}

bool bl_rtc_take_tick(void) {
    if (!tick_is_due) {
        return false;
    }
    tick_is_due = false;
    return true;
}

void bl_rtc_handler(void) {
    clear_tick();
    EXTI->PR1 = WAKE_UP_LINE;
    tick_is_due = true;
    bl_wake();
}
