/* Two 16-bit numbers in a word, and sums of their products.
 *
 * Each operation is one Cortex-M4 instruction, and has a portable twin with the same bits.
 * Defining BL_PORTABLE selects the twins on any machine.
 */
#ifndef BL_SIMD_H
#define BL_SIMD_H

#include <stddef.h>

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

/* The same halved sums of unsigned halves. The difference is signed. */
BL_PAIRWISE(bl_uhadd16, "uhadd16", (int32_t)((a & 0xFFFFU) + (b & 0xFFFFU)) / 2,
            (int32_t)((a >> 16U) + (b >> 16U)) / 2)
BL_PAIRWISE(bl_uhsub16, "uhsub16", bl_shift((int32_t)(a & 0xFFFFU) - (int32_t)(b & 0xFFFFU), 1),
            bl_shift((int32_t)(a >> 16U) - (int32_t)(b >> 16U), 1))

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

/* The low halves of two pairs, and their high halves. */
BL_INLINE bl_pair bl_lows(bl_pair a, bl_pair b) {
#if defined(BL_ARM_DSP)
    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(a) : "r"(a), "r"(b));
    return a;
#else
    return (a & 0xFFFFU) | (b << 16U);
#endif
}

BL_INLINE bl_pair bl_highs(bl_pair a, bl_pair b) {
#if defined(BL_ARM_DSP)
    __asm__("pkhtb %0, %2, %1, asr #16" : "=r"(a) : "r"(a), "r"(b));
    return a;
#else
    return (a >> 16U) | (b & 0xFFFF0000U);
#endif
}

/* Keeps the M4's compiler from moving loads and stores past here. Left alone, it gathers those of
 * an unrolled loop, runs out of registers, and spends more on spills than the unrolling saved. */
BL_INLINE void bl_in_order(void) {
#if defined(BL_ARM_DSP)
    __asm__ volatile("" ::: "memory");
#endif
}

/* The squared length of a pair. */
BL_INLINE uint32_t bl_power(bl_pair pair) {
#if defined(BL_ARM_DSP)
    __asm__("smuad %0, %1, %1" : "=r"(pair) : "r"(pair));
    return pair;
#else
    return (uint32_t)bl_smlad(pair, pair, 0);
#endif
}

/* Widens `least` and `most`, half by half, to take in two pairs. Sorting those saves a step. */
BL_INLINE void bl_widen(bl_pair a, bl_pair b, bl_pair *least, bl_pair *most) {
#if defined(BL_ARM_DSP)
    bl_pair less;
    __asm__("ssub16 %0, %1, %2\n\tsel %0, %2, %1\n\tsel %1, %1, %2\n\t"
            "ssub16 %2, %0, %3\n\tsel %3, %3, %0\n\tssub16 %2, %1, %4\n\tsel %4, %1, %4"
            : "=&r"(less), "+&r"(a), "+&r"(b), "+&r"(*least), "+&r"(*most)
            :
            : "cc");
#else
    const bl_pair pairs[2] = {a, b};
    for (uint32_t i = 0; i < 2U; i++) {
        *least = bl_pack(bl_clamp(bl_low(pairs[i]), INT16_MIN, bl_low(*least)),
                         bl_clamp(bl_high(pairs[i]), INT16_MIN, bl_high(*least)));
        *most = bl_pack(bl_clamp(bl_low(pairs[i]), bl_low(*most), INT16_MAX),
                        bl_clamp(bl_high(pairs[i]), bl_high(*most), INT16_MAX));
    }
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

#if defined(BL_SSE2)
/* The sums of the lanes of x, y and z, in the first three lanes. */
BL_INLINE __m128i bl_totals(const __m128i part[3]) {
    const __m128i xy =
        _mm_add_epi32(_mm_unpacklo_epi32(part[0], part[1]), _mm_unpackhi_epi32(part[0], part[1]));
    const __m128i zz = _mm_add_epi32(part[2], _mm_shuffle_epi32(part[2], 0xB1));
    return _mm_add_epi32(_mm_unpacklo_epi64(xy, zz), _mm_unpackhi_epi64(xy, zz));
}

BL_INLINE void bl_store_three(int32_t to[3], __m128i lanes) {
    to[0] = _mm_cvtsi128_si32(lanes);
    to[1] = _mm_cvtsi128_si32(_mm_srli_si128(lanes, 4));
    to[2] = _mm_cvtsi128_si32(_mm_srli_si128(lanes, 8));
}

BL_INLINE __m128i bl_dot3_lanes(const int16_t *taps, const int16_t *x, size_t stride,
                                size_t count) {
    __m128i part[3] = {_mm_setzero_si128(), _mm_setzero_si128(), _mm_setzero_si128()};
    for (size_t i = 0; i < count; i += 8U) {
        const __m128i eight = _mm_loadu_si128((const void *)(taps + i));
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m128i samples = _mm_loadu_si128((const void *)(x + axis * stride + i));
            part[axis] = _mm_add_epi32(part[axis], _mm_madd_epi16(eight, samples));
        }
    }
    return bl_totals(part);
}
#else
BL_INLINE void bl_add_eight(const int16_t *taps, const int16_t *x, uint32_t stride,
                            int32_t sums[3]) {
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 8U; i += 2U) {
        const bl_pair two = bl_load_pair(taps + i);
        sums[0] = bl_smlad(two, bl_load_pair(x + i), sums[0]);
        sums[1] = bl_smlad(two, bl_load_pair(x + stride + i), sums[1]);
        sums[2] = bl_smlad(two, bl_load_pair(x + 2U * stride + i), sums[2]);
    }
}
#endif

/* One filter over three axes that lie `stride` apart. `count` is a positive multiple of 8. */
BL_INLINE void bl_dot3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                       int32_t sums[3]) {
#if defined(BL_SSE2)
    bl_store_three(sums, bl_dot3_lanes(taps, x, stride, count));
#else
    const int16_t *const end = taps + count;
    sums[0] = sums[1] = sums[2] = 0;
    do {
        bl_add_eight(taps, x, stride, sums);
        taps += 8;
        x += 8;
    } while (taps < end);
#endif
}

/* The same with q14 or q12 taps, at least 16 of them: rounded, and saturated to 16 bits. */
BL_INLINE void bl_filter3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                          uint32_t bits, int32_t out[3]) {
    const int32_t half = (int32_t)(1U << (bits - 1U));
#if defined(BL_SSE2)
    const __m128i sums = _mm_add_epi32(bl_dot3_lanes(taps, x, stride, count), _mm_set1_epi32(half));
    const __m128i whole = _mm_srai_epi32(sums, (int)bits);
    const __m128i narrow = _mm_packs_epi32(whole, whole);
    out[0] = bl_low((bl_pair)_mm_extract_epi16(narrow, 0));
    out[1] = bl_low((bl_pair)_mm_extract_epi16(narrow, 1));
    out[2] = bl_low((bl_pair)_mm_extract_epi16(narrow, 2));
#else
    int32_t sums[3] = {half, half, half};
    bl_add_eight(taps, x, stride, sums);
    bl_add_eight(taps + 8, x + 8, stride, sums);
    for (uint32_t i = 16; i < count; i += 8U) {
        bl_add_eight(taps + i, x + i, stride, sums);
    }
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3U; axis++) {
#if defined(BL_ARM_DSP)
        if (bits == 14U) {
            __asm__("ssat %0, #16, %1, asr #14" : "=r"(out[axis]) : "r"(sums[axis]));
        } else {
            __asm__("ssat %0, #16, %1, asr #12" : "=r"(out[axis]) : "r"(sums[axis]));
        }
#else
        out[axis] = bl_sat16(bl_shift(sums[axis], bits));
#endif
    }
#endif
}

#endif
