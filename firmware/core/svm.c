#include "svm.h"

#include "simd.h"

enum {
    GAIN_BITS = 20,
    PIECE_BITS = 5,
    BLOCK = 16 /* vectors whose distances are summed together */
};

/* Aligned so that one shift finds a piece. */
typedef struct {
    _Alignas(16) int32_t constant_q30;
    int32_t linear_q30;
    int32_t square_q30;
} parabola;

/* 2^-x over an octave, within 1e-7 and never above 1; the upper half takes x - 1. A large C makes
 * weights that nearly cancel, and they need this much. reference/svm.py derives the values. */
static const parabola pieces[1U << PIECE_BITS] = {
    {1073741824, -744232253, 255165202}, {1073736499, -743890987, 249697538},
    {1073715627, -743222626, 244347035}, {1073669650, -742241347, 239111182},
    {1073589647, -740960866, 233987522}, {1073467304, -739394455, 228973652},
    {1073294891, -737554958, 224067219}, {1073065230, -735454796, 219265920},
    {1072771678, -733105986, 214567504}, {1072408099, -730520146, 209969765},
    {1071968841, -727708515, 205470546}, {1071448715, -724681956, 201067736},
    {1070842974, -721450970, 196759269}, {1070147290, -718025709, 192543123},
    {1069357739, -714415981, 188417321}, {1068470776, -710631265, 184379926},
    {541231550, -345822628, 180429045},  {540381885, -349447539, 176562822},
    {539657583, -352758314, 172779445},  {539046430, -355766752, 169077138},
    {538536834, -358484289, 165454164},  {538117799, -360922011, 161908822},
    {537778902, -363090663, 158439450},  {537510269, -365000655, 155044419},
    {537302556, -366662077, 151722137},  {537146926, -368084705, 148471044},
    {537035028, -369278010, 145289616},  {536958980, -370251166, 142176359},
    {536911345, -371013060, 139129813},  {536885119, -371572300, 136148548},
    {536873708, -371937219, 133231165},  {536870912, -372115890, 130376296}};

/* sum + a * b / 2^32, rounded down. */
BL_INLINE int32_t add_high_product(int32_t sum, int32_t a, int32_t b) {
#if defined(BL_ARM_DSP)
    __asm__("smmla %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
#else
    return sum + (int32_t)bl_shift64((int64_t)a * b, 32);
#endif
}

/* `sum` plus the squared distance of two pairs, each difference saturated: at most 2^31 more. */
BL_INLINE uint64_t add_distance(uint64_t sum, bl_pair a, const int16_t *b) {
    const bl_pair difference = bl_qsub16(a, bl_load_pair(b));
#if defined(BL_ARM_DSP)
    __asm__("smlald %Q0, %R0, %1, %1" : "+r"(sum) : "r"(difference));
    return sum;
#else
    return sum + bl_power(difference);
#endif
}

/* A squared distance in words, since a compiler spills a 64-bit one for want of paired registers.
 */
typedef struct {
    uint32_t low;
    uint32_t high;
} words;

BL_INLINE words split(uint64_t value) {
    return (words){(uint32_t)value, (uint32_t)(value >> 32U)};
}

/* The squared distance from three pairs to the vector at `*at`, which moves on to the next. */
BL_INLINE words distance_of_six(bl_pair a, bl_pair b, bl_pair c, const int16_t **at) {
#if defined(BL_ARM_DSP)
    /* In one piece, since a compiler hoists the loads and then runs out of registers. */
    words sum;
    bl_pair pair;
    __asm__("ldr %2, [%3], #4\n\tqsub16 %2, %4, %2\n\tsmuad %0, %2, %2\n\tmovs %1, #0\n\t"
            "ldr %2, [%3], #4\n\tqsub16 %2, %5, %2\n\tsmlald %0, %1, %2, %2\n\t"
            "ldr %2, [%3], #4\n\tqsub16 %2, %6, %2\n\tsmlald %0, %1, %2, %2"
            : "=&r"(sum.low), "=&r"(sum.high), "=&r"(pair), "+&r"(*at)
            : "r"(a), "r"(b), "r"(c)
            : "cc", "memory");
    return sum;
#elif defined(BL_SSE2)
    const __m128i vector = _mm_unpacklo_epi64(_mm_loadl_epi64((const void *)*at),
                                              _mm_cvtsi32_si128(bl_signed(bl_load_pair(*at + 4))));
    const __m128i gap =
        _mm_subs_epi16(_mm_setr_epi32(bl_signed(a), bl_signed(b), bl_signed(c), 0), vector);
    int32_t squares[3];
    bl_store_three(squares, _mm_madd_epi16(gap, gap));
    *at += 6;
    return split((uint64_t)(uint32_t)squares[0] + (uint32_t)squares[1] + (uint32_t)squares[2]);
#else
    const int16_t *const vector = *at;
    *at += 6;
    return split(
        add_distance(add_distance(add_distance(0, a, vector), b, vector + 2), c, vector + 4));
#endif
}

/* A 17-bit difference times a 32-bit gain, less 20 bits, fits 29. */
BL_INLINE int16_t place(const bl_svm *svm, const int16_t *features, uint32_t j) {
    const int64_t scaled = (int64_t)(features[j] - svm->centres[j]) * svm->gains_q20[j];
    return bl_sat16((int32_t)bl_shift64(scaled + (1 << (GAIN_BITS - 1)), GAIN_BITS));
}

BL_INLINE bl_pair place_pair(const bl_svm *svm, const int16_t *features, uint32_t j) {
    return bl_pack(place(svm, features, j), place(svm, features, j + 1U));
}

/* What turns a squared distance into an exponent with 32 fraction bits. */
BL_INLINE uint32_t exponent_scale(const bl_svm *svm) {
    return 1U << (32U - 2U * svm->unit_bits);
}

/* `sum` plus the weight times the kernel, which is 0 from 32 octaves on. */
BL_INLINE int64_t add_term(int64_t sum, const int32_t *weight, words distance, uint32_t scale) {
    const words exponent = split((uint64_t)distance.low * scale);
    const uint32_t octave = exponent.high;
    if ((octave / 32U | distance.high) != 0) {
        return sum;
    }
    const parabola *piece = &pieces[exponent.low >> (32U - PIECE_BITS)];
#if defined(BL_ARM_DSP)
    __asm__("" : "+r"(piece)); /* or the address is worked out twice */
#endif
    const int32_t x_q32 = bl_signed(exponent.low);
    const int32_t slope_q30 = add_high_product(piece->linear_q30, piece->square_q30, x_q32);
    const int32_t kernel_q30 = add_high_product(piece->constant_q30, slope_q30, x_q32);
    return sum + (int64_t)*weight * bl_shift(kernel_q30, octave);
}

/* The walking model's case: the placed features stay in three registers. Inlined, it would share
 * registers with its caller and spill them. */
__attribute__((noinline)) static int64_t rbf_sum_of_six(const bl_svm *svm,
                                                        const int16_t *features) {
    const bl_pair first = place_pair(svm, features, 0);
    const bl_pair second = place_pair(svm, features, 2);
    const bl_pair third = place_pair(svm, features, 4);
    const uint32_t scale = exponent_scale(svm);
    const int32_t *weight = svm->weights;
    const int32_t *const end = weight + svm->vector_count;
    const int16_t *vector = svm->vectors;
    int64_t sum = 0;
    do {
        sum = add_term(sum, weight, distance_of_six(first, second, third, &vector), scale);
    } while (++weight != end);
    return sum;
}

/* Any dimension in a fixed stack: each pair of features is placed once for a block of vectors. */
__attribute__((noinline)) static int64_t rbf_sum(const bl_svm *svm, const int16_t *features) {
    const uint32_t row = svm->features + svm->features % 2U;
    int64_t sum = 0;
    for (uint32_t first = 0; first < svm->vector_count; first += BLOCK) {
        const uint32_t count = bl_min(svm->vector_count - first, BLOCK);
        uint64_t distances[BLOCK];
        for (uint32_t j = 0; j < row; j += 2U) {
            const bl_pair placed = j + 1U < svm->features ? place_pair(svm, features, j)
                                                          : bl_pack(place(svm, features, j), 0);
            const int16_t *const column = svm->vectors + first * row + j;
            for (uint32_t i = 0; i < count; i++) {
                distances[i] = add_distance(j == 0 ? 0 : distances[i], placed, column + i * row);
            }
        }
        for (uint32_t i = 0; i < count && row > 0; i++) {
            sum = add_term(sum, &svm->weights[first + i], split(distances[i]), exponent_scale(svm));
        }
    }
    return sum;
}

static int64_t linear_sum(const bl_svm *svm, const int16_t *features) {
    int64_t sum = 0;
    for (uint32_t j = 0; j < svm->features; j++) {
        sum += (int64_t)svm->weights[j] * features[j];
    }
    return sum;
}

int32_t bl_svm_decide(const bl_svm *svm, const int16_t *features) {
    int64_t sum;
    if (svm->kernel == BL_SVM_LINEAR) {
        sum = linear_sum(svm, features);
    } else if (svm->features == 6U) {
        sum = rbf_sum_of_six(svm, features);
    } else {
        sum = rbf_sum(svm, features);
    }
    const int64_t score = bl_shift64(sum + svm->bias, svm->score_shift);
    return (int32_t)(score > INT32_MAX ? INT32_MAX : (score < INT32_MIN ? INT32_MIN : score));
}
