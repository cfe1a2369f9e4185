#include "impacts.h"

#include "simd.h"

/* In samples, from the peak. */
#define LEAST_BEFORE 40 /* of the run, or the posture before is not known */
#define PEAK_BEFORE 20
#define PEAK_AFTER 40
#define BEFORE_FIRST (-128) /* the posture before */
#define BEFORE_END (-64)
#define AFTER_FIRST 32 /* the posture after, which ends at BL_IMPACT_AFTER */
#define SHORTEST_POSTURE 12
#define FLIGHT_FIRST (-60) /* where a flight is sought */
#define FLIGHT_SAMPLES 10
#define DIP_SAMPLES 4
#define DESCENT_FIRST (-40)
#define HIT_REACH 8 /* the hit lasts this far to either side */
#define PULSE_SAMPLES 4

#define LEAST_PEAK (BL_COUNTS_PER_G * 3 / 2)
#define LEAST_GRAVITY (BL_COUNTS_PER_G / 4)
#define MOST_COSINE_Q14 13421 /* 35 degrees */
#define MOST_MOTION_AFTER (BL_COUNTS_PER_G * 35 / 100)
#define WEIGHTLESS (BL_COUNTS_PER_G * 35 / 100)
/* A feature saturates where more would say nothing more, so that an unusually hard fall, or an
 * unusually still wearer, does not lie outside what the classifier has seen. */
#define STILL (BL_COUNTS_PER_G / 16)
#define HARD_HIT (BL_COUNTS_PER_G * 3 / 2)
#define HARD_PULSE (BL_COUNTS_PER_G * 3)

_Static_assert(BL_IMPACT_AFTER - BEFORE_FIRST <= (int32_t)BL_HISTORY_PAST,
               "a peak's surroundings are in the history, a hop after they are complete");

typedef struct {
    const int16_t *x; /* its first sample */
    int32_t count;
} stretch;

/* At most 3 * 2^30. */
BL_INLINE uint32_t power_at(const int16_t *x) {
    const int32_t y = x[BL_HISTORY_ROW];
    const int32_t z = x[2U * BL_HISTORY_ROW];
    return (uint32_t)(x[0] * x[0]) + (uint32_t)(y * y) + (uint32_t)(z * z);
}

BL_NOINLINE int32_t root_of(uint32_t power) {
    return (int32_t)bl_isqrt(power);
}

/* Samples of the run before and after one, each up to a limit that no feature passes. */
static int32_t samples_before(int64_t sample) {
    return sample < -BEFORE_FIRST ? (int32_t)sample : -BEFORE_FIRST;
}

static int32_t samples_from(const bl_history *history, int64_t sample) {
    return bl_clamp((int32_t)(bl_history_count(history) - sample), 1, BL_IMPACT_AFTER);
}

/* Of equal values, the last is the peak. */
BL_NOINLINE bool is_peak(const int16_t *x, int32_t left) {
    const uint32_t power = power_at(x);
    if (power_at(x - 1) > power) { /* the commonest reason, so it is tried first */
        return false;
    }
    const int16_t *const end = x + bl_clamp(left, 1, PEAK_AFTER + 1);
    for (const int16_t *later = x + 1; later < end; later++) {
        if (power_at(later) >= power) {
            return false;
        }
    }
    for (const int16_t *earlier = x - PEAK_BEFORE; earlier < x; earlier++) {
        if (power_at(earlier) > power) {
            return false;
        }
    }
    return true;
}

int64_t bl_impacts_next_peak(const bl_history *history, int64_t first, int64_t end) {
    first = first < LEAST_BEFORE ? LEAST_BEFORE : first;
    if (first >= end) {
        return end;
    }
    const int16_t *const x = bl_history_at(history, first);
    const int32_t count = (int32_t)(end - first);
    for (int32_t n = 0; n < count; n++) {
        if (power_at(x + n) >= (uint32_t)LEAST_PEAK * LEAST_PEAK &&
            is_peak(x + n, samples_from(history, first + n))) {
            return first + n;
        }
    }
    return end;
}

BL_NOINLINE void mean_of(int32_t mean[3], stretch part) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int16_t *const row = part.x + axis * BL_HISTORY_ROW;
        int32_t sum = 0;
        int32_t n = 0;
        for (; n + 8 <= part.count; n += 8) {
#pragma GCC unroll 4
            for (int32_t i = 0; i < 8; i += 2) {
                sum = bl_smlad(bl_load_pair(row + n + i), BL_ONES, sum);
            }
        }
        for (; n < part.count; n++) {
            sum += row[n];
        }
        mean[axis] = sum / part.count;
    }
}

/* False if the mean is too short to be gravity. */
static bool direction_of(int16_t up_q14[3], stretch part) {
    int32_t mean[3];
    mean_of(mean, part);
    uint32_t power = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        power += (uint32_t)(mean[axis] * mean[axis]);
    }
    const int32_t length = root_of(power);
    for (uint32_t axis = 0; axis < 3U && length >= LEAST_GRAVITY; axis++) {
        up_q14[axis] = (int16_t)(mean[axis] * 16384 / length);
    }
    return length >= LEAST_GRAVITY;
}

/* The mean distance of the samples from their mean. Halved differences keep the power in range. */
static int32_t motion_of(stretch part) {
    int32_t mean[3];
    mean_of(mean, part);
    int32_t sum = 0;
    for (int32_t n = 0; n < part.count; n++) {
        const int16_t *const x = part.x + n;
        uint32_t power = 0;
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const int32_t half = (x[axis * BL_HISTORY_ROW] - mean[axis]) / 2;
            power += (uint32_t)(half * half);
        }
        sum += 2 * root_of(power);
    }
    return sum / part.count;
}

/* The lowest level that the acceleration stays under for `samples` in a row, or `limit` if that is
 * lower. Each row is read from its end: one sample that is too heavy rules out every row with it.
 */
static int32_t lightest_of(stretch part, int32_t samples, uint32_t limit) {
    uint32_t lightest = limit * limit;
    for (int32_t first = 0; first + samples <= part.count; first++) {
        uint32_t most = 0;
        int32_t n = first + samples;
        while (n > first && most < lightest) {
            most = bl_max(most, power_at(part.x + --n));
        }
        lightest = bl_min(lightest, most);
        first = n;
    }
    return root_of(lightest);
}

static int16_t log_within_q8(int32_t value, int32_t least, int32_t most) {
    return (int16_t)bl_log2_q8((uint32_t)bl_clamp(value, least, most));
}

/* The hit's mean along and across the final vertical, and its highest mean over PULSE_SAMPLES. */
static void measure_hit(bl_impact *impact, stretch hit) {
    int32_t lengths[2 * HIT_REACH];
    int32_t along = 0;
    int32_t across = 0;
    int32_t pulse = 0;
    int32_t highest = 0;
    for (int32_t n = 0; n < 2 * HIT_REACH; n++) {
        const uint32_t power = power_at(hit.x + n);
        const int32_t up = bl_component(hit.x + n, BL_HISTORY_ROW, impact->after_q14);
        along += up;
        across += root_of(power - bl_min((uint32_t)up * (uint32_t)up, power));
        lengths[n] = root_of(power);
        pulse += lengths[n] - (n < PULSE_SAMPLES ? 0 : lengths[n - PULSE_SAMPLES]);
        highest = pulse > highest ? pulse : highest;
    }
    impact->peak = (uint16_t)lengths[HIT_REACH];
    impact->features[BL_HIT_MOTION] = log_within_q8(motion_of(hit), STILL, HARD_HIT);
    impact->features[BL_HIT_ALONG] = (int16_t)bl_clamp(along / hit.count, -HARD_HIT, HARD_HIT);
    impact->features[BL_HIT_ACROSS] = log_within_q8(across / hit.count, STILL, HARD_HIT);
    impact->features[BL_HIT_PULSE] = log_within_q8(highest / PULSE_SAMPLES, STILL, HARD_PULSE);
}

static stretch between(const int16_t *peak, int32_t first, int32_t end) {
    return (stretch){peak + first, end - first};
}

bool bl_impacts_measure(bl_impact *impact, const bl_history *history, int64_t sample) {
    const int16_t *const peak = bl_history_at(history, sample);
    const int32_t first = -samples_before(sample);
    const int32_t end = samples_from(history, sample);
    const stretch before = between(peak, first, bl_clamp(first + SHORTEST_POSTURE, BEFORE_END, 0));
    const stretch after = between(peak, bl_clamp(end - SHORTEST_POSTURE, 0, AFTER_FIRST), end);
    if (!direction_of(impact->before_q14, before) || !direction_of(impact->after_q14, after)) {
        return false;
    }
    const int32_t cosine_q14 = bl_cosine_between_q14(impact->before_q14, impact->after_q14);
    if (cosine_q14 > MOST_COSINE_Q14) {
        return false;
    }
    const int32_t motion_after = motion_of(after);
    const stretch flight = between(peak, bl_clamp(first, FLIGHT_FIRST, 0), 0);
    const int32_t lightest = lightest_of(flight, FLIGHT_SAMPLES, BL_COUNTS_PER_G);
    /* A flight follows the peak of a throw. */
    if (motion_after > MOST_MOTION_AFTER || lightest < WEIGHTLESS ||
        lightest_of(between(peak, 0, end), FLIGHT_SAMPLES, WEIGHTLESS) < WEIGHTLESS) {
        return false;
    }
    impact->time_ns = bl_history_time_ns(history, sample);
    impact->features[BL_TILT] = (int16_t)bl_clamp(cosine_q14, 0, MOST_COSINE_Q14);
    impact->features[BL_LIGHTEST] = (int16_t)lightest;
    impact->features[BL_DIP] = (int16_t)lightest_of(flight, DIP_SAMPLES, BL_COUNTS_PER_G);
    impact->features[BL_DESCENT_MOTION] =
        log_within_q8(motion_of(between(peak, DESCENT_FIRST, -HIT_REACH)), STILL, HARD_HIT);
    impact->features[BL_SETTLING_MOTION] = log_within_q8(
        motion_of(between(peak, HIT_REACH, BL_IMPACT_LEAST_AFTER)), STILL / 2, HARD_HIT / 4);
    impact->features[BL_MOTION_AFTER] = log_within_q8(motion_after, STILL, HARD_HIT);
    measure_hit(impact, between(peak, -HIT_REACH, HIT_REACH));
    return true;
}
