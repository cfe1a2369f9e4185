/* Scalar fixed-point arithmetic.
 *
 * C leaves the right shift of a negative number, and narrowing to a signed type, to the
 * implementation. These functions define both; compilers still make one instruction of each.
 */
#ifndef BL_FIXED_H
#define BL_FIXED_H

#include <stddef.h>
#include <stdint.h>

#include "dsp_tables.h"

/* Microsoft's compiler has no attributes. It needs none, since they only tune speed, size and the
 * belt's stack, or relax an aliasing rule that it does not exploit. */
#if defined(__GNUC__)
#define BL_ATTRIBUTE(...) __attribute__((__VA_ARGS__))
#else
#define BL_ATTRIBUTE(...)
#endif

#define BL_INLINE static inline BL_ATTRIBUTE(always_inline, unused)
#if defined(__OPTIMIZE__)
#define BL_NOINLINE static BL_ATTRIBUTE(noinline, unused)
#else
#define BL_NOINLINE static inline /* or unused kernels are compiled, and need their tables */
#endif

/* value / 2^bits, rounded down. */
BL_INLINE int32_t bl_shift(int32_t value, uint32_t bits) {
    return value < 0 ? -1 - ((-1 - value) >> bits) : value >> bits;
}

BL_INLINE int64_t bl_shift64(int64_t value, uint32_t bits) {
    return value < 0 ? -1 - ((-1 - value) >> bits) : value >> bits;
}

/* value / 2^bits, halves rounded up. `bits` is at least 1, and adding the half must not overflow.
 */
BL_INLINE int32_t bl_round_shift(int32_t value, uint32_t bits) {
    return bl_shift(value + (int32_t)(1U << (bits - 1U)), bits);
}

/* The two's-complement reading of 32 bits. */
BL_INLINE int32_t bl_signed(uint32_t bits) {
    return bits <= INT32_MAX ? (int32_t)bits : -1 - (int32_t)~bits;
}

BL_INLINE int32_t bl_clamp(int32_t value, int32_t low, int32_t high) {
    return value < low ? low : (value > high ? high : value);
}

BL_INLINE int16_t bl_sat16(int32_t value) {
#if defined(__ARM_FEATURE_SAT) && !defined(__aarch64__)
    __asm__("ssat %0, #16, %1" : "=r"(value) : "r"(value));
    return (int16_t)value;
#else
    return (int16_t)bl_clamp(value, INT16_MIN, INT16_MAX);
#endif
}

BL_INLINE uint32_t bl_min(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

BL_INLINE uint32_t bl_max(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

/* The component along a unit vector of the sample whose axes lie `stride` apart. */
BL_INLINE int32_t bl_component(const int16_t *x, size_t stride, const int16_t unit_q14[3]) {
    return bl_shift(x[0] * unit_q14[0] + x[stride] * unit_q14[1] + x[2U * stride] * unit_q14[2],
                    14);
}

/* Leading zero bits; 32 for zero. */
BL_INLINE uint32_t bl_clz(uint32_t value) {
#if defined(__ARM_FEATURE_CLZ) && !defined(__aarch64__)
    __asm__("clz %0, %1" : "=r"(value) : "r"(value));
    return value;
#elif defined(__GNUC__) && !defined(BL_PORTABLE)
    return (uint32_t)__builtin_clzll(((uint64_t)value << 32U) | 0x80000000U);
#else
    uint32_t zeros = 32;
    for (uint32_t step = 16; step > 0; step /= 2U) {
        if (value >> step != 0) {
            value >>= step;
            zeros -= step;
        }
    }
    return zeros - value;
#endif
}

/* The square root times 2^14, within 0.25% above 2^9 and within 0.05 of a unit below. */
BL_INLINE uint32_t bl_root_q14(uint32_t value) {
    const uint32_t zeros = bl_clz(value);
    const uint32_t mantissa = ((uint32_t)((uint64_t)value << zeros) >> 24U) & 127U;
    return bl_root_mantissa_q10[mantissa] * bl_root_exponent_q4[zeros];
}

/* The square root, rounded down. */
BL_INLINE uint32_t bl_isqrt(uint32_t value) {
    if (value == 0) {
        return 0;
    }
    /* One Newton step from a 0.25% guess is the answer or one more. */
    const uint32_t guess = (bl_root_q14(value) >> 14U) + 1U;
    const uint32_t root = bl_min((guess + value / guess) / 2U, UINT16_MAX);
    return root * root > value ? root - 1U : root;
}

/* log2(value) times 256, within 3. Zero counts as one. */
BL_INLINE int32_t bl_log2_q8(uint32_t value) {
    const uint32_t zeros = bl_clz(value | 1U);
    const uint32_t fraction_q15 = ((value << zeros) >> 16U) & 0x7FFFU;
    /* log2(1 + f) is close to f + 0.346 f (1 - f). */
    const uint32_t correction_q15 =
        ((fraction_q15 * (0x8000U - fraction_q15)) >> 15U) * 11338U >> 15U;
    return (int32_t)(((31U - zeros) << 8U) + ((fraction_q15 + correction_q15 + 64U) >> 7U));
}

#endif
