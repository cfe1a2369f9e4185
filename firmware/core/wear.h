/* Whether the belt is on a body, and whether its sensor is quiet enough to judge by.
 *
 * A sensor on a table gives white noise. A body, however still, adds breathing and sway below
 * 0.7 Hz. Comparing bands, and not levels, makes the test the same for every sensor.
 */
#ifndef BL_WEAR_H
#define BL_WEAR_H

#include <stdbool.h>

#include "bands.h"
#include "thresholds.h"

/* Sums over a minute's windows: how far the bins of a band stand above those at 4-10 Hz. */
typedef struct {
    int32_t slow_q8; /* below 0.7 Hz */
    int32_t sway_q8; /* 0.7-4 Hz */
    uint32_t moving; /* windows that the activity stage analysed: coughs have a flat spectrum */
} bl_wear;

void bl_wear_add(bl_wear *wear, const bl_window *window, bl_bands bands);

/* The minute has its `windows`, `steps` and `noisy`. With no window, returns `was_worn`. */
bool bl_wear_minute(const bl_wear *wear, const bl_minute *minute, bool was_worn);

/* Whether the open minute is already halfway to being called worn, after one that was not. */
bool bl_wear_in_doubt(const bl_wear *wear);

/* Whether a flat spectrum alone holds the walk sum at its threshold. */
bool bl_wear_noisy(const bl_window *window, bl_bands bands, const bl_thresholds *thresholds);

#endif
