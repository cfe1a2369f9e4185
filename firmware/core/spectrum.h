/* The spectrum of a window: 128 samples of three axes, no taper.
 *
 * The window is first stretched to the full 16-bit range, so a resting signal keeps as many bits
 * as a walk. The three axes share one gain, which lets later stages combine their bins.
 */
#ifndef BL_SPECTRUM_H
#define BL_SPECTRUM_H

#include "events.h"
#include "kernels.h"

/* The sum, minimum and maximum of some samples, for each axis. */
typedef struct {
    int32_t sum[3];
    int16_t least[3];
    int16_t most[3];
} bl_extent;

typedef struct {
    /* X[k] * gain_q1 / 128 for 0 < k < 64. The squares of all bins and axes add up to less than
     * 2^32. Row 0 holds X[64] * gain_q1 / 256, which is real, as its low half. */
    bl_pair bins[BL_BINS][BL_AXIS_SLOTS];
    uint32_t gain_q1; /* 1 to 2,048 */
} bl_spectrum;

/* Measures `count` samples, a multiple of 32 up to 128, from sample `first` of each axis. */
void bl_extent_of(bl_extent *extent, const int16_t *const axes[3], uint32_t first, uint32_t count);

/* Merges `other` into `extent`. */
void bl_extent_join(bl_extent *extent, const bl_extent *other);

/* `extent` is that of the 128 samples. */
void bl_spectrum_of(bl_spectrum *spectrum, const int16_t *const axes[3], const bl_extent *extent);

/* Z[k] / 64 of 64 complex samples, parts interleaved, none longer than 32,527. Transforms one
 * signal, or three if BL_LANES is more than 1. */
void bl_complex_transform(bl_lanes z[64], const int16_t *const *signals);

#endif
