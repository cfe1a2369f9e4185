/* Complex arithmetic on as many axes at once as the machine can hold.
 *
 * With SSE2 a `bl_lanes` is a pair for each of the three axes, and one spare. Elsewhere it is a
 * single pair, and callers loop once for each axis. The bits are the same either way.
 */
#ifndef BL_LANES_H
#define BL_LANES_H

#include "simd.h"

#if defined(BL_SSE2)

#define BL_LANES 4U
#define BL_AXIS_SLOTS 4U
typedef __m128i bl_lanes;

BL_INLINE bl_lanes bl_lanes_load(const bl_pair *from) {
    return _mm_loadu_si128((const void *)from);
}

BL_INLINE void bl_lanes_store(bl_pair *to, bl_lanes lanes) {
    _mm_storeu_si128((void *)to, lanes);
}

/* Samples `at` and `at + 1` of each axis. */
BL_INLINE bl_lanes bl_lanes_gather(const int16_t *const *axes, uint32_t at) {
    return _mm_setr_epi32(bl_signed(bl_load_pair(axes[0] + at)),
                          bl_signed(bl_load_pair(axes[1] + at)),
                          bl_signed(bl_load_pair(axes[2] + at)), 0);
}

/* (a - least) * gain. Each half of the product fits 16 unsigned bits. */
BL_INLINE bl_lanes bl_lanes_stretch(bl_lanes a, bl_lanes least, uint32_t gain) {
    return _mm_mullo_epi16(_mm_sub_epi16(a, least), _mm_set1_epi16((int16_t)gain));
}

/* Squared lengths are gathered lane by lane, and then totalled. The spare lane holds zeros. */
BL_INLINE bl_lanes bl_lanes_add_power(bl_lanes powers, bl_lanes a) {
    return _mm_add_epi32(powers, _mm_madd_epi16(a, a));
}

BL_INLINE uint32_t bl_lanes_total(bl_lanes powers) {
    powers = _mm_add_epi32(powers, _mm_shuffle_epi32(powers, 0x4E));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(powers, _mm_shuffle_epi32(powers, 0xB1)));
}

BL_INLINE bl_lanes bl_lanes_zero(void) {
    return _mm_setzero_si128();
}

BL_INLINE bl_lanes bl_lanes_add(bl_lanes a, bl_lanes b) {
    return _mm_add_epi16(a, b);
}

BL_INLINE bl_lanes bl_lanes_sub(bl_lanes a, bl_lanes b) {
    return _mm_sub_epi16(a, b);
}

/* SSE2's mean is unsigned and rounds up. Counting down from `top` corrects both, and in a chain of
 * these the compiler cancels the inner conversions. */
BL_INLINE bl_lanes bl_lanes_mean_below(int16_t top, bl_lanes a, bl_lanes b) {
    const bl_lanes flip = _mm_set1_epi16(top);
    return _mm_xor_si128(_mm_avg_epu16(_mm_xor_si128(a, flip), _mm_xor_si128(b, flip)), flip);
}

BL_INLINE bl_lanes bl_lanes_hadd(bl_lanes a, bl_lanes b) {
    return bl_lanes_mean_below(INT16_MAX, a, b);
}

BL_INLINE bl_lanes bl_lanes_hsub(bl_lanes a, bl_lanes b) {
    return _mm_sub_epi16(bl_lanes_hadd(a, b), b);
}

BL_INLINE bl_lanes bl_lanes_uhadd(bl_lanes a, bl_lanes b) {
    return bl_lanes_mean_below(-1, a, b);
}

BL_INLINE bl_lanes bl_lanes_uhsub(bl_lanes a, bl_lanes b) {
    return _mm_sub_epi16(bl_lanes_uhadd(a, b), b);
}

/* Negating a half is exact, since the transform never reaches -32768. */
BL_INLINE bl_lanes bl_lanes_conjugate(bl_lanes a) {
    return _mm_mullo_epi16(a, _mm_set1_epi32(-65535));
}

BL_INLINE bl_lanes bl_lanes_over_j(bl_lanes a) {
    return bl_lanes_conjugate(_mm_shufflehi_epi16(_mm_shufflelo_epi16(a, 0xB1), 0xB1));
}

BL_INLINE bl_lanes bl_lanes_hadd_j(bl_lanes a, bl_lanes b) {
    return bl_lanes_hsub(a, bl_lanes_over_j(b));
}

BL_INLINE bl_lanes bl_lanes_hsub_j(bl_lanes a, bl_lanes b) {
    return bl_lanes_hadd(a, bl_lanes_over_j(b));
}

BL_INLINE bl_lanes bl_lanes_add_conjugate(bl_lanes a, bl_lanes b) {
    return _mm_add_epi16(a, bl_lanes_conjugate(b));
}

BL_INLINE bl_lanes bl_lanes_sub_conjugate(bl_lanes a, bl_lanes b) {
    return _mm_sub_epi16(a, bl_lanes_conjugate(b));
}

/* The complex product with a q15 factor, rounded. */
BL_INLINE bl_lanes bl_lanes_twiddle(bl_lanes a, bl_pair factor_q15) {
    const bl_lanes half = _mm_set1_epi32(1 << 14);
    const bl_lanes factor = _mm_set1_epi32(bl_signed(factor_q15));
    const bl_lanes swapped = _mm_shuffle_epi32(_mm_shufflelo_epi16(factor, 0xB1), 0);
    const bl_lanes real = _mm_add_epi32(_mm_madd_epi16(a, bl_lanes_conjugate(factor)), half);
    const bl_lanes imaginary = _mm_add_epi32(_mm_madd_epi16(a, swapped), half);
    return _mm_or_si128(_mm_srli_epi32(_mm_slli_epi32(real, 1), 16),
                        _mm_slli_epi32(_mm_srli_epi32(imaginary, 15), 16));
}

/* bl_root_q14 of four values below 2^31. SSE2 can neither count leading zeros nor look up a table,
 * but a conversion to float does the one, and a square root gives exactly the entries of the other.
 */
BL_INLINE bl_lanes bl_lanes_root_q14(bl_lanes values) {
    /* Clearing the ninth bit keeps the conversion from rounding into the eight above it. */
    const __m128i bits =
        _mm_castps_si128(_mm_cvtepi32_ps(_mm_andnot_si128(_mm_srli_epi32(values, 8), values)));
    const __m128 middle = _mm_castsi128_ps(
        _mm_or_si128(_mm_and_si128(bits, _mm_set1_epi32(0x007F0000)), _mm_set1_epi32(0x49808000)));
    const __m128 octave = _mm_castsi128_ps(_mm_and_si128(bits, _mm_set1_epi32(0x7F800000)));
    const __m128i mantissa_q10 = _mm_cvtps_epi32(_mm_sqrt_ps(middle));
    const __m128i exponent_q4 = _mm_cvtps_epi32(_mm_sqrt_ps(_mm_mul_ps(octave, _mm_set1_ps(256))));
    const __m128i odd =
        _mm_mul_epu32(_mm_srli_epi64(mantissa_q10, 32), _mm_srli_epi64(exponent_q4, 32));
    return _mm_or_si128(_mm_mul_epu32(mantissa_q10, exponent_q4), _mm_slli_epi64(odd, 32));
}

#else

#define BL_LANES 1U
#define BL_AXIS_SLOTS 3U
typedef bl_pair bl_lanes;

#define bl_lanes_add bl_add16
#define bl_lanes_sub bl_sub16
#define bl_lanes_hadd bl_hadd16
#define bl_lanes_hsub bl_hsub16
#define bl_lanes_root_q14 bl_root_q14
#define bl_lanes_uhadd bl_uhadd16
#define bl_lanes_uhsub bl_uhsub16
#define bl_lanes_hadd_j bl_hadd_j
#define bl_lanes_hsub_j bl_hsub_j

BL_INLINE bl_lanes bl_lanes_load(const bl_pair *from) {
    return *from;
}

BL_INLINE void bl_lanes_store(bl_pair *to, bl_lanes lanes) {
    *to = lanes;
}

BL_INLINE bl_lanes bl_lanes_gather(const int16_t *const *axes, uint32_t at) {
    return bl_load_pair(*axes + at);
}

/* Neither half of the product passes 16 bits, so one multiplication serves both. */
BL_INLINE bl_lanes bl_lanes_stretch(bl_lanes a, bl_lanes least, uint32_t gain) {
    return bl_sub16(a, least) * gain;
}

BL_INLINE bl_lanes bl_lanes_add_power(bl_lanes powers, bl_lanes a) {
    return (uint32_t)bl_smlad(a, a, bl_signed(powers));
}

BL_INLINE uint32_t bl_lanes_total(bl_lanes powers) {
    return powers;
}

BL_INLINE bl_lanes bl_lanes_zero(void) {
    return 0;
}

/* Swapping the halves of b gives j times its conjugate. */
BL_INLINE bl_lanes bl_lanes_add_conjugate(bl_lanes a, bl_lanes b) {
    return bl_sub_j(a, (b << 16U) | (b >> 16U));
}

BL_INLINE bl_lanes bl_lanes_sub_conjugate(bl_lanes a, bl_lanes b) {
    return bl_add_j(a, (b << 16U) | (b >> 16U));
}

BL_INLINE bl_lanes bl_lanes_twiddle(bl_lanes a, bl_pair factor_q15) {
    const int32_t real = bl_smlsd(a, factor_q15, 1 << 14);
    const int32_t imaginary = bl_smladx(a, factor_q15, 1 << 14);
#if defined(BL_ARM_DSP)
    __asm__("pkhtb %0, %1, %2, asr #15" : "=r"(a) : "r"((uint32_t)imaginary << 1U), "r"(real));
    return a;
#else
    return bl_pack(bl_shift(real, 15), bl_shift(imaginary, 15));
#endif
}

#endif

#endif
