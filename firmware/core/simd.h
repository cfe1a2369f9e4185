/* Two 16-bit numbers in a word, and sums of their products.
 *
 * Each operation is one Cortex-M4 instruction, and has a portable version with the same result.
 * Defining BL_PORTABLE selects the portable versions on any machine.
 */
#ifndef BL_SIMD_H
#define BL_SIMD_H

#include "fixed.h"

#if !defined(BL_PORTABLE) && defined(__ARM_FEATURE_SIMD32) && !defined(__aarch64__) &&             \
    !defined(__ARM_BIG_ENDIAN)
#define BL_ARM_DSP 1
#elif !defined(BL_PORTABLE) && defined(__SSE2__)
#define BL_SSE2 1
#define BL_VECTORS 1
#elif !defined(BL_PORTABLE) && defined(__aarch64__) && defined(__ARM_NEON) &&                      \
    !defined(__ARM_BIG_ENDIAN)
#define BL_NEON 1
#define BL_VECTORS 1
#endif

/* The earlier number, or the real part, is the low half. */
typedef uint32_t bl_pair;
#define BL_ONES 0x00010001U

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
#if defined(BL_ARM_DSP) || defined(BL_VECTORS)
    bl_pair pair;
    __builtin_memcpy(&pair, from, sizeof pair);
    return pair;
#else
    return bl_pack(from[0], from[1]);
#endif
}

BL_INLINE void bl_store_pair(int16_t *to, bl_pair pair) {
#if defined(BL_ARM_DSP) || defined(BL_VECTORS)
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

/* Keeps the M4's compiler from recomputing a variable. */
#if defined(BL_ARM_DSP)
#define BL_KEEP_IN_REGISTER(variable) __asm__("" : "+r"(variable))
#else
#define BL_KEEP_IN_REGISTER(variable) (void)(variable)
#endif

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

/* The lengths of three pairs, added, times 2^14. */
BL_INLINE uint32_t bl_amplitude_q14(const bl_pair axes[3]) {
    return bl_root_q14(bl_power(axes[0])) + bl_root_q14(bl_power(axes[1])) +
           bl_root_q14(bl_power(axes[2]));
}

/* sum + a * b / 2^32, rounded down. */
BL_INLINE int32_t bl_add_high_product(int32_t sum, int32_t a, int32_t b) {
#if defined(BL_ARM_DSP)
    __asm__("smmla %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
#else
    return sum + (int32_t)bl_shift64((int64_t)a * b, 32);
#endif
}

/* `sum` plus the squared distance of two pairs, each difference saturated: at most 2^31 more. */
BL_INLINE uint64_t bl_add_distance(uint64_t sum, bl_pair a, const int16_t *b) {
    const bl_pair difference = bl_qsub16(a, bl_load_pair(b));
#if defined(BL_ARM_DSP)
    __asm__("smlald %Q0, %R0, %1, %1" : "+r"(sum) : "r"(difference));
    return sum;
#else
    return sum + bl_power(difference);
#endif
}

/* 64 bits as two words, because a compiler short of register pairs spills a uint64_t. */
typedef struct {
    uint32_t low;
    uint32_t high;
} bl_words;

BL_INLINE bl_words bl_split(uint64_t value) {
    return (bl_words){(uint32_t)value, (uint32_t)(value >> 32U)};
}

#endif
