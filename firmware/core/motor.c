#include "motor.h"

#include "fixed.h"

#define LEAST_STRIDES 4U
#define HALF_WEIGHT_STRIDES 30U
#define LEAST_PERIODS 12U
#define PERIODS_TO_FORGET 72U /* restored levels are dropped if this many do not bear them out */
#define REACH_PERIODS 2U      /* a state outlasts the last walk by this many */
#define WAKING_PERIODS 12U    /* a change across a longer rest is not counted */
#define ROUNDS 5U

/* Evidence is the natural logarithm of the odds of OFF, in q8. */
#define SURE_Q8 355           /* odds of 4 to 1 */
#define MOST_EVIDENCE_Q8 1024 /* from one period: less than a change and its return cost */
#define CHANGE_COST_Q8 1280   /* over the periods passed plus one: a mean stay of two hours */
#define LEAST_GAIN_Q8 1024    /* above the host's, since the belt asks again every ten minutes */
#define HALF_LN_2_Q8 89
#define LEAST_VARIANCE_Q16 14U /* a spread of 1% */

static const int32_t LEAST_GAP_Q8[BL_SCALES] = {37, 92}; /* 10% and 25% */
#define LARGE_GAP_Q8 111                                 /* 30% */
#define CONTRARY_GAP_Q8 (-55) /* of fluency, against which an index is not believed */
#define LEAST_CHANGES 3U
#define LEAST_LARGE_PERIODS 5U
#define LEAST_ON_SHARE 4U /* one in this many periods; rarer spells are outings */
#define MOST_VALUE_Q8 8191

static const bl_walked *walked(const bl_motor *motor, uint32_t n) {
    return &motor->past[(motor->oldest + n) % BL_MOTOR_PERIODS];
}

static int32_t carried(int32_t evidence_q8, uint32_t since) {
    const int32_t cost_q8 = CHANGE_COST_Q8 / (int32_t)(since + 1U);
    return bl_clamp(evidence_q8, -cost_q8, cost_q8);
}

/* The forward pass of Viterbi's algorithm for two states: the evidence at each period, from it and
 * those before. Returns the last. */
static int32_t follow(int16_t evidence_q8[], const bl_motor *motor, const bl_levels *levels) {
    const int64_t gap_q8 = levels->on_q8 - levels->off_q8;
    int32_t so_far_q8 = 0;
    for (uint32_t n = 0; n < motor->count; n++) {
        const bl_walked *const period = walked(motor, n);
        const int32_t below_q9 =
            levels->on_q8 + levels->off_q8 - 2 * period->values_q8[levels->scale % BL_SCALES];
        const int64_t own_q8 = gap_q8 * below_q9 * period->weight_q8 / (2 * levels->variance_q16);
        so_far_q8 =
            carried(so_far_q8, period->since) + (own_q8 > MOST_EVIDENCE_Q8    ? MOST_EVIDENCE_Q8
                                                 : own_q8 < -MOST_EVIDENCE_Q8 ? -MOST_EVIDENCE_Q8
                                                                              : (int32_t)own_q8);
        evidence_q8[n] = (int16_t)so_far_q8;
    }
    return so_far_q8;
}

/* The backward pass, in place: each period's evidence becomes 1 for OFF or 0 for ON. */
static void decide(int16_t path[], const bl_motor *motor) {
    path[motor->count - 1U] = (int16_t)(path[motor->count - 1U] > 0);
    for (uint32_t n = motor->count - 1U; n > 0U; n--) {
        const bool clear = carried(path[n - 1U], walked(motor, n)->since) != path[n - 1U];
        path[n - 1U] = (int16_t)(clear ? path[n - 1U] > 0 : path[n]);
    }
}

/* The weighted mean of either state, and the variance around them. A state without periods takes
 * the other's mean. The sums of values stay below 144 * 2^8 * 2^13. */
static bl_levels levels_of(const int16_t off[], const bl_motor *motor, uint32_t scale) {
    int32_t sums[2] = {0, 0};
    int32_t weights[2] = {0, 0};
    for (uint32_t n = 0; n < motor->count; n++) {
        sums[off[n] != 0] += walked(motor, n)->weight_q8 * walked(motor, n)->values_q8[scale];
        weights[off[n] != 0] += walked(motor, n)->weight_q8;
    }
    int32_t means[2];
    for (uint32_t state = 0; state < 2U; state++) {
        const uint32_t from = weights[state] > 0 ? state : 1U - state;
        means[state] = sums[from] / (int32_t)bl_max((uint32_t)weights[from], 1U);
    }
    uint64_t squares = 0;
    for (uint32_t n = 0; n < motor->count; n++) {
        const int32_t residual = walked(motor, n)->values_q8[scale] - means[off[n] != 0];
        squares += (uint64_t)(uint32_t)(residual * residual) * walked(motor, n)->weight_q8;
    }
    const uint32_t variance_q16 = (uint32_t)((squares >> 8U) / bl_max(motor->count, 1U));
    return (bl_levels){(int16_t)means[1], (int16_t)means[0],
                       (uint16_t)bl_min(variance_q16 + LEAST_VARIANCE_Q16, UINT16_MAX),
                       (uint8_t)scale, 0};
}

/* Whether the two levels are ON and OFF. `one` is the fit of a single level. */
static bool fluctuates(const int16_t off[], const bl_motor *motor, const bl_levels *levels,
                       const bl_levels *one) {
    const int32_t fall_q8 = bl_log2_q8(one->variance_q16) - bl_log2_q8(levels->variance_q16);
    int32_t gain_q8 = (int32_t)motor->count * fall_q8 * HALF_LN_2_Q8 / 256;
    uint32_t changes = 0;
    uint32_t offs = (uint32_t)off[0];
    for (uint32_t n = 1; n < motor->count; n++) {
        offs += (uint16_t)off[n];
        if (off[n] != off[n - 1U]) {
            gain_q8 -= carried(CHANGE_COST_Q8, walked(motor, n)->since);
            changes += walked(motor, n)->since <= WAKING_PERIODS ? 1U : 0U;
        }
    }
    const int32_t gap_q8 = levels->on_q8 - levels->off_q8;
    const uint32_t ons = motor->count - offs;
    const bool large =
        gap_q8 >= LARGE_GAP_Q8 && changes > 0U && bl_min(ons, offs) >= LEAST_LARGE_PERIODS;
    const bl_levels fluency = levels_of(off, motor, BL_BY_FLUENCY);
    return gain_q8 >= LEAST_GAIN_Q8 && gap_q8 >= LEAST_GAP_Q8[levels->scale % BL_SCALES] &&
           (changes >= LEAST_CHANGES || large) && ons * LEAST_ON_SHARE >= motor->count &&
           fluency.on_q8 - fluency.off_q8 >= CONTRARY_GAP_Q8;
}

/* Fits two levels by Viterbi training, from either side of the mean. True if they are real. */
static bool fit(bl_levels *levels, int16_t path[], const bl_motor *motor, uint32_t scale) {
    for (uint32_t n = 0; n < motor->count; n++) {
        path[n] = 0;
    }
    const bl_levels one = levels_of(path, motor, scale);
    const int32_t spread_q8 = (int32_t)bl_isqrt(one.variance_q16);
    *levels = one;
    levels->off_q8 = (int16_t)(one.off_q8 - spread_q8);
    levels->on_q8 = (int16_t)(one.on_q8 + spread_q8);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        (void)follow(path, motor, levels);
        decide(path, motor);
        *levels = levels_of(path, motor, scale);
    }
    return fluctuates(path, motor, levels, &one);
}

static void learn(bl_motor *motor, int16_t path[]) {
    const uint32_t first = motor->weights != NULL ? BL_BY_INDEX : BL_BY_FLUENCY;
    for (uint32_t scale = first; scale < BL_SCALES && motor->count >= LEAST_PERIODS; scale++) {
        bl_levels levels;
        if (fit(&levels, path, motor, scale)) {
            motor->levels = levels;
            motor->fitted = true;
            return;
        }
    }
    if (motor->fitted || motor->count >= PERIODS_TO_FORGET) {
        motor->levels = (bl_levels){0};
    }
}

/* Periods since the last with walking; the most if there was none, or the clock went back. */
static uint32_t since_walking(const bl_motor *motor, uint32_t number) {
    const bool known = motor->count > 0U && number >= motor->newest;
    return known ? bl_min(number - motor->newest, UINT8_MAX) : UINT8_MAX;
}

static void remember(bl_motor *motor, const bl_motor_sums *sums, uint32_t number) {
    const int32_t strides = (int32_t)sums->strides;
    int32_t index_q8 = sums->values_q8[BL_BY_INDEX] / strides;
    if (motor->weights != NULL) {
        const uint32_t share_q16 =
            (sums->frozen_s << 16U) / bl_max(sums->frozen_s + sums->walking_s, 1U);
        index_q8 += motor->weights->frozen_q12 * (int32_t)bl_isqrt(share_q16) / 4096;
    }
    motor->past[(motor->oldest + motor->count) % BL_MOTOR_PERIODS] =
        (bl_walked){{(int16_t)bl_clamp(index_q8, 0, MOST_VALUE_Q8),
                     (int16_t)(sums->values_q8[BL_BY_FLUENCY] / strides)},
                    (uint8_t)((sums->strides << 8U) / (sums->strides + HALF_WEIGHT_STRIDES)),
                    (uint8_t)bl_max(since_walking(motor, number), 1U)};
    motor->newest = number;
    if (motor->count < BL_MOTOR_PERIODS) {
        motor->count++;
    } else {
        motor->oldest = (motor->oldest + 1U) % BL_MOTOR_PERIODS;
    }
}

void bl_motor_minute(const bl_motor *motor, bl_motor_sums *sums, const bl_minute *minute,
                     const bl_gait_minute *gait) {
    if (!minute->worn) {
        return;
    }
    sums->frozen_s += minute->frozen_s;
    sums->walking_s += minute->walking_s;
    if (gait == NULL) {
        return;
    }
    /* Five products below 2^26; then at most 2^16 * 255 strides * 10 minutes. */
    const bl_gait_weights *const w = motor->weights;
    const int32_t index_q20 =
        w == NULL ? 0
                  : w->fluency_q12 * gait->fluency_log_q8 + w->rise_q12 * gait->rise_log_q8 +
                        w->rocking_q12 * gait->rocking_log_q8 + w->surge_q12 * gait->surge_log_q8 +
                        w->similarity_q12 * gait->similarity_q8;
    sums->values_q8[BL_BY_INDEX] += bl_shift(index_q20, 12) * gait->strides;
    sums->values_q8[BL_BY_FLUENCY] += gait->fluency_log_q8 * gait->strides;
    sums->strides += gait->strides;
}

static uint8_t state_of(int32_t evidence_q8) {
    return evidence_q8 > SURE_Q8 ? BL_OFF : evidence_q8 < -SURE_Q8 ? BL_ON : BL_INTERMEDIATE;
}

void bl_motor_period(bl_motor *motor, const bl_motor_sums *sums, bl_period *period) {
    int16_t path[BL_MOTOR_PERIODS];
    const uint32_t number = period->minute / BL_PERIOD_MINUTES;
    const bool walking = sums->strides >= LEAST_STRIDES;
    if (walking) {
        remember(motor, sums, number);
        learn(motor, path);
    }
    const uint32_t since = since_walking(motor, number);
    uint8_t state = BL_STATE_UNKNOWN;
    if (since <= REACH_PERIODS && motor->levels.variance_q16 != 0U) {
        state = state_of(carried(follow(path, motor, &motor->levels), since));
    }
    /* Dyskinesia means ON. Only OFF gait in the same period casts doubt on that. */
    if (period->dyskinesia == BL_YES) {
        state = walking && state == BL_OFF ? BL_INTERMEDIATE : BL_ON;
    }
    period->gait_state = period->state == BL_NOT_WORN ? BL_NOT_WORN : state;
    period->reason = period->gait_state != BL_STATE_UNKNOWN ? 0U
                     : since > REACH_PERIODS                ? BL_NO_WALKING
                     : motor->count < LEAST_PERIODS         ? BL_TOO_LITTLE_DATA
                                                            : BL_STEADY_GAIT;
}
