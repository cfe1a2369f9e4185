/* Band sums: |X[k]| / 128 in m/s^2, added over a band's bins and the three axes. */
#ifndef BL_BANDS_H
#define BL_BANDS_H

#include "spectrum.h"

/* The sums that the window's event does not carry. */
typedef struct {
    uint32_t middle_q16; /* bins 13 to 25 */
    uint32_t upper_q16;  /* bins 26 to 32 */
} bl_bands;

/* Fills the five sums of `window`. */
bl_bands bl_bands_of(bl_window *window, const bl_spectrum *spectrum);

/* Bins 1 to 64 one by one. */
void bl_bands_amplitudes(uint32_t amplitude_q16[BL_BINS], const bl_spectrum *spectrum);

#endif
