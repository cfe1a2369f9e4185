/* One window's job, as the core does it. Finding the window's scale is part of the count. */
#include "bands.h"
#include "model.h"

#include BL_MODEL_HEADER

int32_t job(const int16_t *samples, const int16_t *features, uint32_t sums_q16[5]) {
    const int16_t *const axes[3] = {samples, samples + BL_WINDOW, samples + 2 * BL_WINDOW};
    bl_extent extent;
    bl_spectrum spectrum;
    bl_window window;
    bl_extent_of(&extent, axes, 0, BL_WINDOW);
    bl_spectrum_of(&spectrum, axes, &extent);
    (void)bl_bands_of(&window, &spectrum);
    sums_q16[0] = window.posture_q16;
    sums_q16[1] = window.dyskinesia_q16;
    sums_q16[2] = window.walk_q16;
    sums_q16[3] = window.h1_q16;
    sums_q16[4] = window.h2_q16;
    return bl_svm_decide(bl_default_model.walking, features) > 0;
}
