/* The RTC's calendar registers, whose fields are pairs of decimal digits, as plain counts. */
#ifndef BL_CALENDAR_H
#define BL_CALENDAR_H

#include <stdint.h>

static inline uint32_t bl_from_bcd(uint32_t digits) {
    return digits - 6 * (digits >> 4);
}

/* RTC_DR as days since 1 January 2000, up to 2099. */
static inline uint32_t bl_calendar_days(uint32_t date) {
    static const uint16_t days_before[16] = {0,   0,   31,  59,  90,  120, 151,
                                             181, 212, 243, 273, 304, 334};
    uint32_t year = bl_from_bcd(date >> 16 & 0xFFU);
    uint32_t month = bl_from_bcd(date >> 8 & 0x1FU) % 16;
    uint32_t leap_days = (year + (month > 2 ? 4 : 3)) / 4;
    return 365 * year + leap_days + days_before[month] + bl_from_bcd(date & 0x3FU) - 1;
}

/* RTC_TR as seconds since midnight. */
static inline uint32_t bl_calendar_seconds(uint32_t time) {
    uint32_t minutes = 60 * bl_from_bcd(time >> 16 & 0x3FU) + bl_from_bcd(time >> 8 & 0x7FU);
    return 60 * minutes + bl_from_bcd(time & 0x7FU);
}

#endif
