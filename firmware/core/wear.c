#include "wear.h"

#define FLOOR_Q16 64U /* a bin of about 0.3 mg noise: the floor for a constant signal */
/* Mean logarithms to base 2. White noise scatters the first by 15 in a minute, the last by 9. */
#define SLOW_TO_BEGIN_Q8 77
#define SLOW_TO_STAY_Q8 36
#define SWAY_Q8 102
#define FULL_MINUTE 37 /* windows */

/* Limited to a factor of two, so that one knock on the table cannot decide a minute. */
static int32_t excess_q8(uint32_t bin_q16, uint32_t reference_q16) {
    return bl_clamp(bl_log2_q8(bin_q16 + FLOOR_Q16) - bl_log2_q8(reference_q16 + FLOOR_Q16), -256,
                    256);
}

void bl_wear_add(bl_wear *wear, const bl_window *window, bl_bands bands) {
    const uint32_t reference_q16 = (bands.middle_q16 + bands.upper_q16) / 20U;
    wear->slow_q8 += excess_q8(window->posture_q16 / 2U, reference_q16);
    wear->sway_q8 += excess_q8(window->dyskinesia_q16 / 10U, reference_q16);
}

bool bl_wear_minute(const bl_wear *wear, const bl_minute *minute, bool was_worn) {
    if (minute->steps > 0U || minute->noisy || 2U * wear->moving > minute->windows) {
        return true;
    }
    if (minute->windows == 0U) {
        return was_worn;
    }
    /* A sum of noise grows as the root of its terms, so a short minute needs a larger mean. */
    const int32_t weight = (int32_t)bl_isqrt((uint32_t)FULL_MINUTE * minute->windows);
    return wear->slow_q8 > weight * (was_worn ? SLOW_TO_STAY_Q8 : SLOW_TO_BEGIN_Q8) ||
           wear->sway_q8 > weight * SWAY_Q8 || wear->sway_q8 < -weight * SWAY_Q8;
}

bool bl_wear_in_doubt(const bl_wear *wear) {
    return 2 * wear->slow_q8 > FULL_MINUTE * SLOW_TO_BEGIN_Q8 ||
           2 * wear->sway_q8 > FULL_MINUTE * SWAY_Q8 || 2 * wear->sway_q8 < -FULL_MINUTE * SWAY_Q8;
}

bool bl_wear_noisy(const bl_window *window, bl_bands bands, const bl_thresholds *thresholds) {
    /* Bins 3 to 25 are on average less than 1.5 times bins 26 to 32. Heel strikes can be as flat.
     */
    return !window->walking && window->walk_q16 >= thresholds->walk_q16 &&
           window->dyskinesia_q16 + bands.middle_q16 < 5U * bands.upper_q16;
}
