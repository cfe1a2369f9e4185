#include "bradykinesia.h"

#include <stdbool.h>

#include "fixed.h"

#define FIRST_EDGE_Q8 512U
#define HALF_BIN_Q8 64U
#define MINUTES_TO_TUNE 120U
#define MINUTES_TO_KEEP 4320U /* three days; the histogram is then halved */
#define FULL_WEIGHT_STRIDES 28U

static uint32_t total_of(const uint16_t *histogram) {
    uint32_t total = 0;
    for (uint32_t bin = 0; bin < BL_HISTOGRAM_BINS; bin++) {
        total += histogram[bin];
    }
    return total;
}

static bl_threshold at_half_bin(uint32_t halves, uint16_t rule) {
    return (bl_threshold){(uint16_t)(FIRST_EDGE_Q8 + halves * HALF_BIN_Q8), rule};
}

/* The middle of the widest run of bins under 2% that leaves 10% on either side; of equally
 * wide runs, the emptiest. */
static bl_threshold in_gap(const uint16_t *histogram, uint32_t total) {
    bl_threshold best = {0, BL_RULE_NONE};
    uint32_t widest = 0;
    uint32_t fewest = 0;
    uint32_t first = 0;
    uint32_t below = 0;
    uint32_t passed = 0;
    for (uint32_t bin = 0; bin < BL_HISTOGRAM_BINS; bin++) {
        const bool full = 50U * histogram[bin] >= total;
        const bool better = bin - first == widest ? passed - below < fewest : bin - first > widest;
        if (full && better && 10U * bl_min(below, total - passed) >= total) {
            widest = bin - first;
            fewest = passed - below;
            best = at_half_bin(first + bin, BL_RULE_GAP);
        }
        passed += histogram[bin];
        if (full) {
            first = bin + 1U;
            below = passed;
        }
    }
    return best;
}

static bl_threshold below_mode(const uint16_t *histogram) {
    uint32_t mode = 0;
    for (uint32_t bin = 1; bin < BL_HISTOGRAM_BINS; bin++) {
        mode = histogram[bin] > histogram[mode] ? bin : mode;
    }
    uint32_t last = mode;
    while (last > 0U && 5U * histogram[last - 1U] > 3U * histogram[mode]) {
        last--;
    }
    return at_half_bin(last == mode ? 2U * mode : 2U * last + 1U, BL_RULE_MODE);
}

bl_threshold bl_threshold_of(const bl_tuning *tuning) {
    if (tuning->set_q8 != 0U) {
        return (bl_threshold){tuning->set_q8, BL_RULE_SET};
    }
    const uint32_t total = total_of(tuning->histogram);
    if (total < MINUTES_TO_TUNE) {
        return (bl_threshold){0, BL_RULE_NONE};
    }
    const bl_threshold gap = in_gap(tuning->histogram, total);
    return gap.rule == BL_RULE_GAP ? gap : below_mode(tuning->histogram);
}

/* Forgets the minutes that have left the last ten; all of them if the clock went back. */
static void advance(bl_bradykinesia *state, uint32_t minute) {
    const uint32_t passed = bl_min(minute - state->minute - 1U, BL_SMOOTHED_MINUTES) + 1U;
    for (uint32_t n = 0; n < passed; n++) {
        state->weight_q12[(minute + BL_SMOOTHED_MINUTES - n) % BL_SMOOTHED_MINUTES] = 0;
    }
    if (passed > BL_SMOOTHED_MINUTES) {
        state->verdict = BL_UNKNOWN;
    }
    state->minute = minute;
}

static uint32_t smoothed_q8(bl_bradykinesia *state, const bl_minute *minute, uint32_t most_sd_q8) {
    if (minute->strides >= 2U && minute->fluency_sd_q8 < most_sd_q8) {
        const uint32_t place = minute->minute % BL_SMOOTHED_MINUTES;
        state->fluency_q8[place] = minute->fluency_q8;
        state->weight_q12[place] =
            bl_stride_weights_q12[bl_min(minute->strides, FULL_WEIGHT_STRIDES)];
    }
    uint32_t sum = 0; /* at most 10 * 2^13 * 2^12 */
    uint32_t weight = 0;
    for (uint32_t place = 0; place < BL_SMOOTHED_MINUTES; place++) {
        sum += (uint32_t)state->fluency_q8[place] * state->weight_q12[place];
        weight += state->weight_q12[place];
    }
    return weight == 0U || !minute->worn ? 0U : (sum + weight / 2U) / weight;
}

static void learn(uint16_t *histogram, uint32_t fluency_q8) {
    if (total_of(histogram) >= MINUTES_TO_KEEP) {
        for (uint32_t bin = 0; bin < BL_HISTOGRAM_BINS; bin++) {
            histogram[bin] /= 2U;
        }
    }
    const uint32_t bin = (bl_max(fluency_q8, FIRST_EDGE_Q8) - FIRST_EDGE_Q8) / (2U * HALF_BIN_Q8);
    histogram[bl_min(bin, BL_HISTOGRAM_BINS - 1U)]++;
}

static uint8_t judge(uint32_t fluency_q8, bl_threshold threshold, uint32_t margin_q8,
                     uint8_t last) {
    if (fluency_q8 == 0U || threshold.rule == BL_RULE_NONE) {
        return BL_UNKNOWN;
    }
    if (last != BL_UNKNOWN && fluency_q8 + margin_q8 >= threshold.value_q8 &&
        fluency_q8 <= threshold.value_q8 + margin_q8) {
        return last;
    }
    return fluency_q8 < threshold.value_q8 ? BL_YES : BL_NO;
}

void bl_bradykinesia_minute(bl_bradykinesia *state, bl_tuning *tuning, bl_minute *minute,
                            const bl_thresholds *thresholds) {
    advance(state, minute->minute);
    minute->smoothed_q8 = (uint16_t)smoothed_q8(state, minute, thresholds->fluency_sd_q8);
    if (minute->smoothed_q8 != 0U) {
        learn(tuning->histogram, minute->smoothed_q8);
    }
    state->verdict =
        judge(minute->smoothed_q8, bl_threshold_of(tuning), thresholds->margin_q8, state->verdict);
    minute->bradykinesia = state->verdict;
}
