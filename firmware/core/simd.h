/* Two 16-bit numbers in a word, and sums of their products.
 *
 * Each operation is one Cortex-M4 instruction, and has a portable twin with the same bits.
 * Defining BL_PORTABLE selects the twins on any machine.
 */
#ifndef BL_SIMD_H
#define BL_SIMD_H

#include "fixed.h"

#if !defined(BL_PORTABLE) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN)
#define BL_ARM_DSP 1
#elif !defined(BL_PORTABLE) && defined(__SSE2__)
#define BL_SSE2 1
#include <emmintrin.h>
#endif

/* The earlier number, or the real part, is the low half. */
typedef uint32_t bl_pair;

BL_INLINE bl_pair bl_pack(int32_t low, int32_t high) {
    return ((uint32_t)low & 0xFFFFU) | ((uint32_t)high << 16U);
}

BL_INLINE int32_t bl_low(bl_pair pair) {
    return bl_shift(bl_signed(pair << 16U), 16);
}

BL_INLINE int32_t bl_high(bl_pair pair) {
    return bl_shift(bl_signed(pair), 16);
}

/* `from` need only be aligned for int16_t. */
BL_INLINE bl_pair bl_load_pair(const int16_t *from) {
#if defined(BL_ARM_DSP) || defined(BL_SSE2)
    bl_pair pair;
    __builtin_memcpy(&pair, from, sizeof pair);
    return pair;
#else
    return bl_pack(from[0], from[1]);
#endif
}

BL_INLINE void bl_store_pair(int16_t *to, bl_pair pair) {
#if defined(BL_ARM_DSP) || defined(BL_SSE2)
    __builtin_memcpy(to, &pair, sizeof pair);
#else
    to[0] = (int16_t)bl_low(pair);
    to[1] = (int16_t)bl_high(pair);
#endif
}

#if defined(BL_ARM_DSP)
#define BL_PAIRWISE(name, instruction, low, high)                                                  \
    BL_INLINE bl_pair name(bl_pair a, bl_pair b) {                                                 \
        bl_pair result;                                                                            \
        __asm__(instruction " %0, %1, %2" : "=r"(result) : "r"(a), "r"(b));                        \
        return result;                                                                             \
    }
#define BL_PRODUCTS(name, instruction, first, second)                                              \
    BL_INLINE int32_t name(bl_pair a, bl_pair b, int32_t sum) {                                    \
        __asm__(instruction " %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));             \
        return sum;                                                                                \
    }
#else
#define BL_PAIRWISE(name, instruction, low, high)                                                  \
    BL_INLINE bl_pair name(bl_pair a, bl_pair b) {                                                 \
        return bl_pack(low, high);                                                                 \
    }
#define BL_PRODUCTS(name, instruction, first, second)                                              \
    BL_INLINE int32_t name(bl_pair a, bl_pair b, int32_t sum) {                                    \
        return bl_signed((uint32_t)sum + (uint32_t)(first) + (uint32_t)(second));                  \
    }
#endif

/* Sums that wrap, a difference that saturates, and halved sums that round down. */
BL_PAIRWISE(bl_add16, "sadd16", bl_low(a) + bl_low(b), bl_high(a) + bl_high(b))
BL_PAIRWISE(bl_sub16, "ssub16", bl_low(a) - bl_low(b), bl_high(a) - bl_high(b))
BL_PAIRWISE(bl_qsub16, "qsub16", bl_sat16(bl_low(a) - bl_low(b)), bl_sat16(bl_high(a) - bl_high(b)))
BL_PAIRWISE(bl_hadd16, "shadd16", bl_shift(bl_low(a) + bl_low(b), 1),
            bl_shift(bl_high(a) + bl_high(b), 1))
BL_PAIRWISE(bl_hsub16, "shsub16", bl_shift(bl_low(a) - bl_low(b), 1),
            bl_shift(bl_high(a) - bl_high(b), 1))

/* As complex numbers: a + jb, a - jb, and their halves. */
BL_PAIRWISE(bl_add_j, "sasx", bl_low(a) - bl_high(b), bl_high(a) + bl_low(b))
BL_PAIRWISE(bl_sub_j, "ssax", bl_low(a) + bl_high(b), bl_high(a) - bl_low(b))
BL_PAIRWISE(bl_hadd_j, "shasx", bl_shift(bl_low(a) - bl_high(b), 1),
            bl_shift(bl_high(a) + bl_low(b), 1))
BL_PAIRWISE(bl_hsub_j, "shsax", bl_shift(bl_low(a) + bl_high(b), 1),
            bl_shift(bl_high(a) - bl_low(b), 1))

/* `sum` plus two products, wrapping: the dot product, and the two parts of the complex product. */
BL_PRODUCTS(bl_smlad, "smlad", bl_low(a) * bl_low(b), bl_high(a) * bl_high(b))
BL_PRODUCTS(bl_smlsd, "smlsd", bl_low(a) * bl_low(b), -bl_high(a) * bl_high(b))
BL_PRODUCTS(bl_smladx, "smladx", bl_low(a) * bl_high(b), bl_high(a) * bl_low(b))

/* The squared length of a pair. */
BL_INLINE uint32_t bl_power(bl_pair pair) {
#if defined(BL_ARM_DSP)
    __asm__("smuad %0, %1, %1" : "=r"(pair) : "r"(pair));
    return pair;
#else
    return (uint32_t)bl_smlad(pair, pair, 0);
#endif
}

/* Widens `least` and `most`, half by half, to take in `pair`. */
BL_INLINE void bl_widen(bl_pair pair, bl_pair *least, bl_pair *most) {
#if defined(BL_ARM_DSP)
    bl_pair scratch;
    __asm__("ssub16 %0, %3, %1\n\tsel %1, %1, %3\n\tssub16 %0, %3, %2\n\tsel %2, %3, %2"
            : "=&r"(scratch), "+&r"(*least), "+&r"(*most)
            : "r"(pair)
            : "cc");
#else
    *least = bl_pack(bl_clamp(bl_low(pair), INT16_MIN, bl_low(*least)),
                     bl_clamp(bl_high(pair), INT16_MIN, bl_high(*least)));
    *most = bl_pack(bl_clamp(bl_low(pair), bl_low(*most), INT16_MAX),
                    bl_clamp(bl_high(pair), bl_high(*most), INT16_MAX));
#endif
}

/* The dot product of `count` numbers, wrapping. `count` is even. */
BL_INLINE int32_t bl_dot(const int16_t *a, const int16_t *b, uint32_t count) {
    int32_t sum = 0;
    uint32_t i = 0;
#if defined(BL_SSE2)
    __m128i sums = _mm_setzero_si128();
    for (; i + 8U <= count; i += 8U) {
        sums = _mm_add_epi32(sums, _mm_madd_epi16(_mm_loadu_si128((const void *)(a + i)),
                                                  _mm_loadu_si128((const void *)(b + i))));
    }
    sums = _mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0x4E));
    sum = _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0xB1)));
#endif
#pragma GCC unroll 4
    for (; i < count; i += 2U) {
        sum = bl_smlad(bl_load_pair(a + i), bl_load_pair(b + i), sum);
    }
    return sum;
}

/* One filter over three axes that lie `stride` apart. `count` is a positive multiple of 8. */
BL_INLINE void bl_dot3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                       int32_t sums[3]) {
    const int16_t *const end = taps + count;
#if defined(BL_SSE2)
    __m128i part[3] = {_mm_setzero_si128(), _mm_setzero_si128(), _mm_setzero_si128()};
    for (; taps < end; taps += 8, x += 8) {
        const __m128i eight = _mm_loadu_si128((const void *)taps);
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const __m128i samples = _mm_loadu_si128((const void *)(x + axis * stride));
            part[axis] = _mm_add_epi32(part[axis], _mm_madd_epi16(eight, samples));
        }
    }
    const __m128i xy =
        _mm_add_epi32(_mm_unpacklo_epi32(part[0], part[1]), _mm_unpackhi_epi32(part[0], part[1]));
    const __m128i zz = _mm_add_epi32(part[2], _mm_shuffle_epi32(part[2], 0xB1));
    const __m128i all = _mm_add_epi32(_mm_unpacklo_epi64(xy, zz), _mm_unpackhi_epi64(xy, zz));
    sums[0] = _mm_cvtsi128_si32(all);
    sums[1] = _mm_cvtsi128_si32(_mm_srli_si128(all, 4));
    sums[2] = _mm_cvtsi128_si32(_mm_srli_si128(all, 8));
#else
    sums[0] = sums[1] = sums[2] = 0;
    do {
#pragma GCC unroll 4
        for (uint32_t i = 0; i < 8U; i += 2U) {
            const bl_pair two = bl_load_pair(taps + i);
            sums[0] = bl_smlad(two, bl_load_pair(x + i), sums[0]);
            sums[1] = bl_smlad(two, bl_load_pair(x + stride + i), sums[1]);
            sums[2] = bl_smlad(two, bl_load_pair(x + 2U * stride + i), sums[2]);
        }
        taps += 8;
        x += 8;
    } while (taps < end);
#endif
}

#endif
