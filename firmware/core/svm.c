#include "svm.h"

#include "simd.h"

enum {
    GAIN_BITS = 20,
    EXPONENT_BITS = 27, /* so an exponent of 32 or more passes 32 bits */
    STEP_BITS = 6,
    REST_BITS = 12,
    BLOCK = 16 /* vectors whose distances are summed together */
};

typedef struct {
    uint32_t value_q30;
    uint32_t fall_q30;
} knot;

/* 2^-x at 64 steps of an octave, and its fall for each 4,096th of a step: within 2e-5. */
static const knot knots[1U << STEP_BITS] = {
    {1073741824, 2824}, {1062175491, 2793}, {1050733751, 2763}, {1039415261, 2734},
    {1028218693, 2704}, {1017142735, 2675}, {1006186087, 2646}, {995347464, 2618},
    {984625594, 2589},  {974019220, 2562},  {963527098, 2534},  {953147997, 2507},
    {942880699, 2480},  {932724001, 2453},  {922676710, 2427},  {912737649, 2400},
    {902905651, 2375},  {893179563, 2349},  {883558244, 2324},  {874040567, 2299},
    {864625413, 2274},  {855311680, 2249},  {846098274, 2225},  {836984114, 2201},
    {827968132, 2177},  {819049271, 2154},  {810226483, 2131},  {801498734, 2108},
    {792865000, 2085},  {784324269, 2063},  {775875538, 2040},  {767517817, 2018},
    {759250125, 1997},  {751071493, 1975},  {742980960, 1954},  {734977579, 1933},
    {727060411, 1912},  {719228525, 1891},  {711481005, 1871},  {703816941, 1851},
    {696235434, 1831},  {688735596, 1811},  {681316545, 1792},  {673977412, 1772},
    {666717336, 1753},  {659535466, 1734},  {652430958, 1716},  {645402981, 1697},
    {638450708, 1679},  {631573326, 1661},  {624770026, 1643},  {618040012, 1625},
    {611382493, 1608},  {604796689, 1591},  {598281827, 1573},  {591837143, 1556},
    {585461881, 1540},  {579155293, 1523},  {572916640, 1507},  {566745190, 1490},
    {560640218, 1474},  {554601009, 1459},  {548626854, 1443},  {542717053, 1427}};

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

/* A 17-bit difference times a 32-bit gain, less 20 bits, fits 29. */
BL_INLINE int16_t place(const bl_svm *svm, const int16_t *features, uint32_t j) {
    const int64_t scaled = (int64_t)(features[j] - svm->centres[j]) * svm->gains_q20[j];
    return bl_sat16((int32_t)bl_shift64(scaled + (1 << (GAIN_BITS - 1)), GAIN_BITS));
}

BL_INLINE bl_pair place_pair(const bl_svm *svm, const int16_t *features, uint32_t j) {
    return bl_pack(place(svm, features, j), place(svm, features, j + 1U));
}

/* What turns a squared distance into an exponent. */
BL_INLINE uint32_t exponent_scale(const bl_svm *svm) {
    return 1U << (EXPONENT_BITS - 2U * svm->unit_bits);
}

/* `sum` plus the weight times the kernel, which is 0 from an exponent of 32 on. */
BL_INLINE int64_t add_term(int64_t sum, const int32_t *weight, uint64_t distance, uint32_t scale) {
    /* Testing the two high words takes fewer instructions than a 64-bit comparison. */
    const uint64_t wide = (uint64_t)(uint32_t)distance * scale;
    if (((uint32_t)(wide >> 32U) | (uint32_t)(distance >> 32U)) != 0) {
        return sum;
    }
    const uint32_t exponent = (uint32_t)wide;
    const knot *const at = &knots[(exponent >> (EXPONENT_BITS - STEP_BITS)) % (1U << STEP_BITS)];
    const uint32_t rest = (exponent >> (EXPONENT_BITS - STEP_BITS - REST_BITS)) % (1U << REST_BITS);
    const uint32_t kernel_q30 =
        (at->value_q30 - at->fall_q30 * rest) >> (exponent >> EXPONENT_BITS);
    return sum + (int64_t)*weight * (int32_t)kernel_q30;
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
        uint64_t distance = bl_power(bl_qsub16(first, bl_load_pair(vector)));
        distance = add_distance(distance, second, vector + 2);
        distance = add_distance(distance, third, vector + 4);
        sum = add_term(sum, weight, distance, scale);
        vector += 6;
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
            sum = add_term(sum, &svm->weights[first + i], distances[i], exponent_scale(svm));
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
