#include "bradykinesia.h"

#include <stdbool.h>

#include "fixed.h"

/* ON/OFF paper, section 4.2. */
#define MIN_STRIDES 2U          /* for a minute to count: Eq. 6, which misprints it as "< 2" */
#define FULL_WEIGHT_STRIDES 28U /* from here on, the sigmoid weight of Eq. 7 rounds to one */

/* Section 4.3: the threshold from a histogram of smoothed fluency. */
#define FIRST_EDGE_Q8 512U     /* the histogram begins at 2 */
#define MINUTES_TO_KEEP 4320U  /* three days; the histogram is then halved */
#define GAP_SIDE_PERCENT 10U   /* the least share of all minutes on each side of a gap */
#define MODE_SHARE_PERCENT 60U /* a bin below the mode must hold more than this of its count */
/* Not in the paper. It asks for empty bins in a gap, but smoothing puts a few minutes there. */
#define GAP_BIN_PERCENT 2U
#define HALF_BIN_Q8 64U
#define MINUTES_TO_TUNE 120U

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
        const bool full = histogram[bin] * (100U / GAP_BIN_PERCENT) >= total;
        const bool better = bin - first == widest ? passed - below < fewest : bin - first > widest;
        if (full && better && 100U * bl_min(below, total - passed) >= GAP_SIDE_PERCENT * total) {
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

/* The middle of the bin just below the mode if that is nearly as full; else the edge between them.
 */
static bl_threshold below_mode(const uint16_t *histogram) {
    uint32_t mode = 0;
    for (uint32_t bin = 1; bin < BL_HISTOGRAM_BINS; bin++) {
        mode = histogram[bin] > histogram[mode] ? bin : mode;
    }
    const bool full =
        mode > 0U && 100U * histogram[mode - 1U] > MODE_SHARE_PERCENT * histogram[mode];
    return at_half_bin(2U * mode - (full ? 1U : 0U), BL_RULE_MODE);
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

/* Drops the minutes that are more than ten minutes old; all of them if the clock went back. */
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

/* Eq. 6 and 7: the weighted mean over the last ten minutes, or 0 if none of them counts. */
static uint32_t smoothed_q8(bl_bradykinesia *state, const bl_minute *minute, uint32_t most_sd_q8) {
    if (minute->strides >= MIN_STRIDES && minute->fluency_sd_q8 < most_sd_q8) {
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

static void add_to_histogram(uint16_t *histogram, uint32_t fluency_q8) {
    if (total_of(histogram) >= MINUTES_TO_KEEP) {
        for (uint32_t bin = 0; bin < BL_HISTOGRAM_BINS; bin++) {
            histogram[bin] /= 2U;
        }
    }
    const uint32_t bin = (bl_max(fluency_q8, FIRST_EDGE_Q8) - FIRST_EDGE_Q8) / (2U * HALF_BIN_Q8);
    histogram[bl_min(bin, BL_HISTOGRAM_BINS - 1U)]++;
}

/* Eq. 8 and 9: a threshold with hysteresis. */
static uint8_t classify(uint32_t fluency_q8, bl_threshold threshold, uint32_t margin_q8,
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
        add_to_histogram(tuning->histogram, minute->smoothed_q8);
    }
    state->verdict = classify(minute->smoothed_q8, bl_threshold_of(tuning), thresholds->margin_q8,
                              state->verdict);
    minute->bradykinesia = state->verdict;
}
