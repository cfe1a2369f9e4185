/* The processor's clock, its watchdog, and its ways of waiting. */
#ifndef BL_SYSTEM_H
#define BL_SYSTEM_H

#include <stdbool.h>

#include "registers.h"

#define BL_CPU_HZ 16000000U

/* Starts the watchdog, and runs the processor at BL_CPU_HZ. */
void bl_system_start(void);
/* The belt resets if this is not called for 30 s. */
void bl_watchdog_feed(void);

/* Sets `bits` in one of the RCC's enable registers, and waits until the clock has arrived. */
void bl_clock_enable(bl_register *enable, uint32_t bits);

/* Spins until the bits of `mask` equal `wanted`. False after some tens of milliseconds. */
bool bl_spin_until(const bl_register *status, uint32_t mask, uint32_t wanted);
/* Spins for at least that long. */
void bl_spin_us(uint32_t us);

/* Sleeps until a handler calls bl_wake, or not at all if one has since the last sleep. A caller
 * that looks for work and then sleeps therefore misses none. `deep` is Stop 2, in which only the
 * real-time clock and the pins' edges run. */
void bl_sleep(bool deep);
/* Every interrupt handler ends with this. */
void bl_wake(void);

/* One timeout of 1 to 1,000 ms at a time:
 *
 *     bl_timer_start(ms);
 *     while (!done && bl_timer_sleep()) {}
 *     bl_timer_stop();
 */
void bl_timer_start(uint32_t ms);
bool bl_timer_sleep(void);
void bl_timer_stop(void);
void bl_timer_handler(void);

#endif
