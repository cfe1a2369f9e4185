/* Even and odd samples are taken as the parts of 64 complex ones. Three radix-4 stages transform
 * those, and a last pass separates the two real signals again.
 */
#include "spectrum.h"

#include "kernels_cortex.h"

/* Samples then stay within 23,000 of the middle, and a complex one within 32,527: no rotation
 * overflows. Each stage divides by four, so nothing grows. */
#define FULL_SPAN 46000U
#define MOST_GAIN 1024U
#define LITTLE_GAIN 3U
#define POINTS 64U

void bl_extent_of(bl_extent *extent, const int16_t *const axes[3], uint32_t first, uint32_t count) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        bl_pair least;
        bl_pair most;
        extent->sum[axis] = bl_sum_and_range(axes[axis] + first, count, &least, &most);
        extent->least[axis] = (int16_t)bl_clamp(bl_low(least), INT16_MIN, bl_high(least));
        extent->most[axis] = (int16_t)bl_clamp(bl_low(most), bl_high(most), INT16_MAX);
    }
}

void bl_extent_join(bl_extent *extent, const bl_extent *other) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        extent->sum[axis] += other->sum[axis];
        extent->least[axis] = (int16_t)bl_clamp(extent->least[axis], INT16_MIN, other->least[axis]);
        extent->most[axis] = (int16_t)bl_clamp(extent->most[axis], other->most[axis], INT16_MAX);
    }
}

/* A quarter of the four-point transform of `x`, in place. */
BL_INLINE void butterfly(bl_lanes x[4]) {
    const bl_lanes even_sum = bl_lanes_hadd(x[0], x[2]);
    const bl_lanes even_difference = bl_lanes_hsub(x[0], x[2]);
    const bl_lanes odd_sum = bl_lanes_hadd(x[1], x[3]);
    const bl_lanes odd_difference = bl_lanes_hsub(x[1], x[3]);
    x[0] = bl_lanes_hadd(even_sum, odd_sum);
    x[1] = bl_lanes_hsub_j(even_difference, odd_difference);
    x[2] = bl_lanes_hsub(even_sum, odd_sum);
    x[3] = bl_lanes_hadd_j(even_difference, odd_difference);
}

/* The same of unsigned values less `middle`, which cancels in every term but the first. */
BL_INLINE void butterfly_about(bl_lanes x[4], bl_lanes middle) {
    const bl_lanes even_sum = bl_lanes_uhadd(x[0], x[2]);
    const bl_lanes even_difference = bl_lanes_uhsub(x[0], x[2]);
    const bl_lanes odd_sum = bl_lanes_uhadd(x[1], x[3]);
    const bl_lanes odd_difference = bl_lanes_uhsub(x[1], x[3]);
    x[0] = bl_lanes_sub(bl_lanes_uhadd(even_sum, odd_sum), middle);
    x[1] = bl_lanes_hsub_j(even_difference, odd_difference);
    x[2] = bl_lanes_uhsub(even_sum, odd_sum);
    x[3] = bl_lanes_hadd_j(even_difference, odd_difference);
}

BL_INLINE void store_twiddled(bl_lanes *to, uint32_t step, const bl_lanes x[4],
                              const bl_pair *twiddles) {
    to[0] = x[0];
    to[step] = bl_lanes_twiddle(x[1], twiddles[0]);
    to[2U * step] = bl_lanes_twiddle(x[2], twiddles[1]);
    to[3U * step] = bl_lanes_twiddle(x[3], twiddles[2]);
}

BL_INLINE void first_stage(bl_lanes *restrict work, const int16_t *const *restrict axes,
                           bl_lanes least, uint32_t gain, bl_lanes middle) {
    if (BL_CORTEX_LOOPS) {
        const struct {
            bl_lanes least;
            uint32_t gain;
            bl_lanes middle;
        } scale = {least, gain, middle};
        bl_cortex_first_stage(work, *axes, &scale, bl_fft_turns_q15);
        return;
    }
    bl_lanes x[4];
#pragma GCC unroll 2
    for (uint32_t n = 0; n < 16U; n++) {
#pragma GCC unroll 4
        for (uint32_t i = 0; i < 4U; i++) {
            x[i] = bl_lanes_stretch(bl_lanes_gather(axes, 2U * n + 32U * i), least, gain);
        }
        butterfly_about(x, middle);
        store_twiddled(work + n, 16U, x, &bl_fft_turns_q15[3U * n]);
    }
}

BL_INLINE void butterfly_at(bl_lanes x[4], const bl_lanes *at, uint32_t step) {
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4U; i++) {
        x[i] = at[i * step];
    }
    butterfly(x);
}

/* Each quarter of `work` holds every fourth bin, and all four take the same twiddles. */
BL_NOINLINE void second_stage(bl_lanes *restrict work) {
    bl_lanes x[4];
#pragma GCC unroll 4
    for (uint32_t first = 0; first < POINTS; first += 16U) {
        butterfly_at(x, work + first, 4U);
        work[first] = x[0];
        work[first + 4U] = x[1];
        work[first + 8U] = x[2];
        work[first + 12U] = x[3];
        bl_in_order();
    }
    for (uint32_t n = 1; n < 4U; n++) {
        const bl_pair *const turns = &bl_fft_turns_q15[12U * n];
        const bl_pair twiddles[3] = {turns[0], turns[1], turns[2]};
        work++;
#pragma GCC unroll 4
        for (uint32_t first = 0; first < POINTS; first += 16U) {
            butterfly_at(x, work + first, 4U);
            store_twiddled(work + first, 4U, x, twiddles);
            bl_in_order();
        }
    }
}

/* Puts the bins in order, `step` pairs apart. */
BL_INLINE void last_stage(bl_pair *restrict z, uint32_t step, const bl_lanes *restrict work) {
    if (BL_CORTEX_LOOPS && step == BL_AXIS_SLOTS) {
        bl_cortex_last_stage(z, work);
        return;
    }
    for (uint32_t quarter = 0; quarter < 4U; quarter++, z += step, work += 16) {
#pragma GCC unroll 4
        for (uint32_t n = 0; n < 16U; n += 4U) {
            bl_lanes x[4];
            butterfly_at(x, work + n, 1U);
#pragma GCC unroll 4
            for (uint32_t i = 0; i < 4U; i++) {
                bl_lanes_store(z + (n + 16U * i) * step, x[i]);
            }
        }
    }
}

void bl_complex_transform(bl_lanes z[POINTS], const int16_t *const *signals) {
    bl_pair lowest[BL_LANES];
    for (uint32_t lane = 0; lane < BL_LANES; lane++) {
        lowest[lane] = bl_pack(INT16_MIN, INT16_MIN);
    }
    bl_lanes work[POINTS];
    first_stage(work, signals, bl_lanes_load(lowest), 1U, bl_lanes_load(lowest));
    second_stage(work);
    last_stage((bl_pair *)z, BL_LANES, work);
}

/* X[k] = Z[k] + conj(T) and X[64 - k] = Z[64 - k] - T, with T = (Z[64 - k] - conj(Z[k])) S[k]. The
 * difference is twice a bin of one real signal, at most 1.42 times its largest sample. */
BL_INLINE void separate(bl_pair *bins) {
    for (bl_pair *z = bins; z < bins + 3; z += BL_LANES) {
        bl_pair *const middle = z + POINTS / 2U * BL_AXIS_SLOTS;
        bl_lanes_store(z, bl_lanes_hadd_j(bl_lanes_load(z), bl_lanes_load(z)));
        /* Z[32] is its own partner, and twice its imaginary part would overflow. */
        bl_lanes_store(middle, bl_lanes_add_conjugate(bl_lanes_zero(), bl_lanes_load(middle)));
        for (uint32_t k = 1; k < POINTS / 2U && !BL_CORTEX_LOOPS; k++) {
            const bl_lanes low = bl_lanes_load(z + k * BL_AXIS_SLOTS);
            const bl_lanes high = bl_lanes_load(z + (POINTS - k) * BL_AXIS_SLOTS);
            const bl_lanes share =
                bl_lanes_twiddle(bl_lanes_sub_conjugate(high, low), bl_fft_split_q15[k - 1U]);
            bl_lanes_store(z + (POINTS - k) * BL_AXIS_SLOTS, bl_lanes_sub(high, share));
            bl_lanes_store(z + k * BL_AXIS_SLOTS, bl_lanes_add_conjugate(low, share));
        }
    }
    if (BL_CORTEX_LOOPS) {
        bl_cortex_separate(bins, bl_fft_split_q15);
    }
}

static void transform(bl_spectrum *spectrum, const int16_t *const axes[3], const bl_extent *extent,
                      uint32_t gain) {
    bl_pair least[BL_AXIS_SLOTS] = {0};
    bl_pair middle[BL_AXIS_SLOTS] = {0};
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t half = (extent->most[axis] - extent->least[axis]) * (int32_t)gain / 2;
        least[axis] = bl_pack(extent->least[axis], extent->least[axis]);
        middle[axis] = bl_pack(half, half);
    }
    for (uint32_t axis = 0; axis < 3U; axis += BL_LANES) {
        bl_lanes work[POINTS];
        first_stage(work, axes + axis, bl_lanes_load(least + axis), gain,
                    bl_lanes_load(middle + axis));
        second_stage(work);
        last_stage((bl_pair *)spectrum->bins + axis, BL_AXIS_SLOTS, work);
    }
    separate((bl_pair *)spectrum->bins);
}

/* A window that swings through more than 5.6 g is halved instead of stretched. */
BL_NOINLINE void transform_halved(bl_spectrum *spectrum, const int16_t *const axes[3]) {
    int16_t halved[3][BL_WINDOW];
    for (uint32_t axis = 0; axis < 3U; axis++) {
        for (uint32_t n = 0; n < BL_WINDOW; n++) {
            halved[axis][n] = (int16_t)bl_shift(axes[axis][n], 1);
        }
    }
    const int16_t *const rows[3] = {halved[0], halved[1], halved[2]};
    bl_extent extent;
    bl_extent_of(&extent, rows, 0, BL_WINDOW);
    transform(spectrum, rows, &extent, 1U);
}

void bl_spectrum_of(bl_spectrum *spectrum, const int16_t *const axes[3], const bl_extent *extent) {
    uint32_t span = 1;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        span = bl_max(span, (uint32_t)(extent->most[axis] - extent->least[axis]));
    }
    const uint32_t gain = bl_min(FULL_SPAN / span, MOST_GAIN);
    spectrum->gain_q1 = bl_max(2U * gain, 1U);
    if (gain == 0U) {
        transform_halved(spectrum, axes);
    } else {
        transform(spectrum, axes, extent, gain);
    }
    /* Rounding down leaves the lowest bins off by about -2 + j. That matters only to the posture
     * sum, which is small, and only in a window whose range allows little gain. */
    for (uint32_t k = 1; k <= 2U && gain <= LITTLE_GAIN; k++) {
        for (uint32_t axis = 0; axis < 3U; axis++) {
            spectrum->bins[k][axis] = bl_add16(spectrum->bins[k][axis], bl_pack(2, -1));
        }
    }
}
