/* Written by `beltline codegen`. Do not edit.
 *
 * Model paper, hash 85947dde.
 */
#ifndef BL_DEFAULT_MODEL_GENERATED_H
#define BL_DEFAULT_MODEL_GENERATED_H

#include <stddef.h>
#include <stdint.h>

#include "core.h"

/* clang-format off */

static const int32_t bl_default_model_walking_weights[32] = {
    -27573102, 79762694, -160726762, -220235513, 3134037, 125811095, 96199987, 89882022, 92472537,
    221443075, -160414625, 12479217, 13840278, 396141, -45195375, 296270995, -230922934, 249549546,
    -191002578, -37571479, -322304058, -144797674, -136424921, 192051701, 115340193, 13936403,
    -123744911, -86192706, -154648780, 242341733, 183491565, 13302510
};

static const int16_t bl_default_model_walking_centres[2] = {
    1782, 4499
};

static const int32_t bl_default_model_walking_gains_q20[2] = {
    3186230, 3186230
};

static const int16_t bl_default_model_walking_vectors[64] = {
    -1839, -5520, -184, 281, -4393, -9428, -1032, -8497, -1785, 6873, -4272, -12948, 306, -7970,
    3902, 3597, -4350, -5914, -1112, -6924, 697, 168, -1342, 4527, 5446, 13838, -3023, 1752, -4533,
    -13837, -4052, -10376, 54, -6258, 435, -4696, -931, -2838, -5447, -10784, 1230, -3948, -4275,
    -11785, -2807, -10714, 1967, 130, -1743, -2535, 2609, 7808, 3050, -352, 4576, 3311, -3335,
    -6867, 778, -3163, -2949, -8435, 3296, 11028
};

static const bl_svm bl_default_model_walking = {
    .bias = -6653684546945533,
    .weights = bl_default_model_walking_weights,
    .centres = bl_default_model_walking_centres,
    .gains_q20 = bl_default_model_walking_gains_q20,
    .vectors = bl_default_model_walking_vectors,
    .features = 2,
    .vector_count = 32,
    .kernel = 1,
    .unit_bits = 11,
    .score_shift = 41,
};

static const bl_model bl_default_model = {
    .hash = 2241101278,
    .thresholds = {
        .posture_q16 = 62259,
        .walk_q16 = 65536,
        .dyskinesia_q16 = 114688,
        .judged_permille = 300,
        .dyskinetic_permille = 400,
        .fluency_sd_q8 = 435,
        .margin_q8 = 218,
        .moving_q6 = 31,
    },
    .walking_inputs = 1,
    .walking = &bl_default_model_walking,
    .dyskinesia_gate = NULL,
    .freezing = NULL,
};

/* clang-format on */

#endif
