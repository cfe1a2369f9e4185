/* Complex arithmetic on as many axes at once as the machine can hold.
 *
 * With vectors a `bl_lanes` is a pair for each of the three axes, and one spare. Elsewhere it is a
 * single pair, and callers loop once for each axis. The bits are the same either way.
 */
#ifndef BL_LANES_H
#define BL_LANES_H

#include "vector.h"

#if defined(BL_VECTORS)

#define BL_LANES 4U
#define BL_AXIS_SLOTS 4U
typedef bl_vector bl_lanes;

#define bl_lanes_load bl_v_load
#define bl_lanes_store bl_v_store
#define bl_lanes_add bl_v_add16
#define bl_lanes_sub bl_v_sub16
#define bl_lanes_hadd bl_v_hadd16
#define bl_lanes_uhadd bl_v_uhadd16
#define bl_lanes_total bl_v_total
#define bl_lanes_root_q14 bl_v_root_q14 /* of values below 2^31 */

/* Samples `at` and `at + 1` of each axis. */
BL_INLINE bl_lanes bl_lanes_gather(const int16_t *const *axes, uint32_t at) {
    return bl_v_words(bl_load_pair(axes[0] + at), bl_load_pair(axes[1] + at),
                      bl_load_pair(axes[2] + at), 0);
}

/* (a - least) * gain. Each half of the product fits 16 unsigned bits. */
BL_INLINE bl_lanes bl_lanes_stretch(bl_lanes a, bl_lanes least, uint32_t gain) {
    return bl_v_mul16(bl_v_sub16(a, least), bl_v_repeat(gain * BL_ONES));
}

/* Squared lengths are gathered lane by lane, and then totalled. The spare lane holds zeros. */
BL_INLINE bl_lanes bl_lanes_add_power(bl_lanes powers, bl_lanes a) {
    return bl_v_add32(powers, bl_v_madd(a, a));
}

BL_INLINE bl_lanes bl_lanes_zero(void) {
    return bl_v_repeat(0);
}

BL_INLINE bl_lanes bl_lanes_hsub(bl_lanes a, bl_lanes b) {
    return bl_v_sub16(bl_v_hadd16(a, b), b);
}

BL_INLINE bl_lanes bl_lanes_uhsub(bl_lanes a, bl_lanes b) {
    return bl_v_sub16(bl_v_uhadd16(a, b), b);
}

/* Negating a half is exact, since the transform never reaches -32768. */
BL_INLINE bl_lanes bl_lanes_conjugate(bl_lanes a) {
    return bl_v_mul16(a, bl_v_repeat(bl_pack(1, -1)));
}

BL_INLINE bl_lanes bl_lanes_over_j(bl_lanes a) {
    return bl_lanes_conjugate(bl_v_swap16(a));
}

BL_INLINE bl_lanes bl_lanes_hadd_j(bl_lanes a, bl_lanes b) {
    return bl_lanes_hsub(a, bl_lanes_over_j(b));
}

BL_INLINE bl_lanes bl_lanes_hsub_j(bl_lanes a, bl_lanes b) {
    return bl_lanes_hadd(a, bl_lanes_over_j(b));
}

BL_INLINE bl_lanes bl_lanes_add_conjugate(bl_lanes a, bl_lanes b) {
    return bl_v_add16(a, bl_lanes_conjugate(b));
}

BL_INLINE bl_lanes bl_lanes_sub_conjugate(bl_lanes a, bl_lanes b) {
    return bl_v_sub16(a, bl_lanes_conjugate(b));
}

/* The complex product with a q15 factor, rounded. */
BL_INLINE bl_lanes bl_lanes_twiddle(bl_lanes a, bl_pair factor_q15) {
    const bl_lanes half = bl_v_repeat(1U << 14U);
    const bl_lanes factor = bl_v_repeat(factor_q15);
    const bl_lanes real = bl_v_add32(bl_v_madd(a, bl_lanes_conjugate(factor)), half);
    const bl_lanes imaginary = bl_v_add32(bl_v_madd(a, bl_v_swap16(factor)), half);
    return bl_v_join16(bl_v_shr32(real, 15), bl_v_shl32(imaginary, 1));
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
