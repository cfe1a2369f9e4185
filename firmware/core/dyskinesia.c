#include "dyskinesia.h"

#include <stdbool.h>
#include <stddef.h>

#include "bands.h"

#define WALK_BINS 39U            /* 8 to 20 Hz */
#define WINDOWS_IN_2_MINUTES 75U /* one every 1.6 s */

BL_NOINLINE bool gate_fires(const bl_svm *gate, const bl_spectrum *spectrum) {
    uint32_t amplitude_q16[BL_BINS];
    int16_t features_q12[WALK_BINS];
    bl_bands_amplitudes(amplitude_q16, spectrum);
    for (uint32_t i = 0; i < WALK_BINS; i++) {
        features_q12[i] = (int16_t)bl_min(amplitude_q16[BL_BINS - WALK_BINS + i] >> 4U, INT16_MAX);
    }
    return bl_svm_decide(gate, features_q12) > 0;
}

uint8_t bl_dyskinesia_window(const bl_window *window, const bl_spectrum *spectrum,
                             const bl_model *model) {
    const bl_thresholds *const thresholds = &model->thresholds;
    if (window->posture_q16 >= thresholds->posture_q16 || window->walking) {
        return BL_UNKNOWN;
    }
    if (model->dyskinesia_gate != NULL ? gate_fires(model->dyskinesia_gate, spectrum)
                                       : window->walk_q16 >= thresholds->walk_q16) {
        return BL_UNKNOWN;
    }
    return window->dyskinesia_q16 > thresholds->dyskinesia_q16 ? BL_YES : BL_NO;
}

uint8_t bl_dyskinesia_minute(const bl_minute *minute, const bl_thresholds *thresholds) {
    if (!minute->worn ||
        2000U * minute->judged_windows <= WINDOWS_IN_2_MINUTES * thresholds->judged_permille) {
        return BL_UNKNOWN;
    }
    const uint32_t needed = (uint32_t)thresholds->dyskinetic_permille * minute->judged_windows;
    return 1000U * minute->dyskinetic_windows > needed ? BL_YES : BL_NO;
}
