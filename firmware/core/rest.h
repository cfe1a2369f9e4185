/* The rest spectrum's variables (Keijsers et al., 2006). */
#ifndef BL_REST_H
#define BL_REST_H

#include "history.h"
#include "spectrum.h"

#define BL_FIRST_BIN_ABOVE_4_HZ 13U /* the paper's %PF4 counts peaks from here up */

/* Sums over a minute of the low-passed signal's derivative, taken at 20 Hz. */
typedef struct {
    uint32_t samples;
    uint32_t sum_q6;
    uint32_t moving_samples;
    uint32_t moving_sum_q6;
} bl_jerk;

/* The strongest bin from 1.25 to 15 Hz under a Blackman taper, the axes' amplitudes added. */
uint8_t bl_rest_peak_bin(const bl_spectrum *spectrum);

/* Adds the hop that has just been filled. */
void bl_rest_add_jerk(bl_jerk *jerk, const bl_history *history, uint32_t moving_q6);

#endif
