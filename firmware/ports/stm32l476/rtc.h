/* The real-time clock, behind bl_uptime_ms and the bl_port_clock_* functions.
 *
 * Its calendar is never set: it counts from power-on, and UTC is that count plus an offset in the
 * backup registers. So timeouts do not jump when the clock is set, and both outlive a reset.
 */
#ifndef BL_RTC_H
#define BL_RTC_H

#include <stdbool.h>

/* Starts the clock and its tick. Returns whether the clock was running and has been kept. If not,
 * as always when `supply_failed`, it restarts from zero, unset, which takes about 2 s. */
bool bl_rtc_start(bool supply_failed);
/* False if the crystal did not start, and the clock runs on the LSI, which is up to 8% off. */
bool bl_rtc_has_crystal(void);
/* Whether it advances; takes 10 ms. */
bool bl_rtc_runs(void);

/* The tick wakes the processor once a second. */
bool bl_rtc_tick_is_due(void);
bool bl_rtc_take_tick(void);
void bl_rtc_handler(void);

#endif
