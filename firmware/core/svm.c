#include "svm.h"

#include "kernels.h"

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

/* A 17-bit difference times a 32-bit gain, less 20 bits, fits 29. */
BL_INLINE int16_t scaled_feature(const bl_svm *svm, const int16_t *features, uint32_t j) {
    const int64_t scaled = (int64_t)(features[j] - svm->centres[j]) * svm->gains_q20[j];
    return bl_sat16((int32_t)bl_shift64(scaled + (1 << (GAIN_BITS - 1)), GAIN_BITS));
}

BL_INLINE bl_pair scaled_pair(const bl_svm *svm, const int16_t *features, uint32_t j) {
    return bl_pack(scaled_feature(svm, features, j), scaled_feature(svm, features, j + 1U));
}

/* What turns a squared distance into an exponent with 32 fraction bits. */
BL_INLINE uint32_t exponent_scale(const bl_svm *svm) {
    return 1U << (32U - 2U * svm->unit_bits);
}

/* `sum` plus the weight times the kernel, which is 0 from 32 octaves on. */
BL_INLINE int64_t add_term(int64_t sum, const int32_t *weight, bl_words distance, uint32_t scale) {
    const bl_words exponent = bl_split((uint64_t)distance.low * scale);
    const uint32_t octave = exponent.high;
    if ((octave / 32U | distance.high) != 0) {
        return sum;
    }
    const parabola *piece = &pieces[exponent.low >> (32U - PIECE_BITS)];
    BL_KEEP_IN_REGISTER(piece); /* or the address is computed twice */
    const int32_t x_q32 = bl_signed(exponent.low);
    const int32_t slope_q30 = bl_add_high_product(piece->linear_q30, piece->square_q30, x_q32);
    const int32_t kernel_q30 = bl_add_high_product(piece->constant_q30, slope_q30, x_q32);
    return sum + (int64_t)*weight * bl_shift(kernel_q30, octave);
}

/* The walking model's case: the scaled features stay in three registers. Inlined, it would share
 * registers with its caller and spill them. */
BL_NOINLINE int64_t rbf_sum_of_six(const bl_svm *svm, const int16_t *features) {
    const bl_pair first = scaled_pair(svm, features, 0);
    const bl_pair second = scaled_pair(svm, features, 2);
    const bl_pair third = scaled_pair(svm, features, 4);
    const uint32_t scale = exponent_scale(svm);
    const int32_t *weight = svm->weights;
    const int32_t *const end = weight + svm->vector_count;
    const int16_t *vector = svm->vectors;
    int64_t sum = 0;
    do {
        sum = add_term(sum, weight, bl_distance_of_six(first, second, third, &vector), scale);
    } while (++weight != end);
    return sum;
}

/* Any dimension in a fixed stack: each pair of features is scaled once for a block of vectors. */
BL_NOINLINE int64_t rbf_sum(const bl_svm *svm, const int16_t *features) {
    const uint32_t row = svm->features + svm->features % 2U;
    int64_t sum = 0;
    for (uint32_t first = 0; first < svm->vector_count; first += BLOCK) {
        const uint32_t count = bl_min(svm->vector_count - first, BLOCK);
        uint64_t distances[BLOCK];
        for (uint32_t j = 0; j < row; j += 2U) {
            const bl_pair scaled = j + 1U < svm->features
                                       ? scaled_pair(svm, features, j)
                                       : bl_pack(scaled_feature(svm, features, j), 0);
            const int16_t *const column = svm->vectors + first * row + j;
            for (uint32_t i = 0; i < count; i++) {
                distances[i] = bl_add_distance(j == 0 ? 0 : distances[i], scaled, column + i * row);
            }
        }
        for (uint32_t i = 0; i < count && row > 0; i++) {
            sum = add_term(sum, &svm->weights[first + i], bl_split(distances[i]),
                           exponent_scale(svm));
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
