/* A binary support vector machine in fixed point, with its scaler folded in.
 *
 * `beltline codegen` writes the constants, and proves the bounds stated here before it does.
 */
#ifndef BL_SVM_H
#define BL_SVM_H

#include <stdint.h>

enum { BL_SVM_LINEAR = 0, BL_SVM_RBF = 1 };

/* Linear: the sum is bias + weights[j] * features[j] over the features.
 *
 * RBF: features are scaled to z[j] = (features[j] - centres[j]) * gains_q20[j], rounded and
 * saturated to 16 bits, in a space where the kernel is 2^-(|z - v|^2 / 4^unit_bits). The sum is
 * bias + weights[i] * kernel_q30(z, vectors[i]) over the vectors.
 *
 * The magnitudes of the sum's terms add up to less than 2^63, whatever the features. */
typedef struct {
    int64_t bias;
    const int32_t *weights;   /* one for each vector, or for each feature if linear */
    const int16_t *centres;   /* RBF only */
    const int32_t *gains_q20; /* RBF only */
    const int16_t *vectors;   /* RBF only; rows are padded with a zero to an even length */
    uint16_t features;        /* at least 1 */
    uint16_t vector_count;    /* at least 1; 0 if linear */
    uint8_t kernel;
    uint8_t unit_bits;   /* from 1 to 12 */
    uint8_t score_shift; /* the sum's fraction bits beyond 12; at most 62 */
} bl_svm;

/* The decision value times 4,096, saturated: above 0 is yes. Reads `svm->features` values, and is
 * safe for any of them. */
int32_t bl_svm_decide(const bl_svm *svm, const int16_t *features);

#endif
