#include "bouts.h"

#include "fixed.h"

/* In samples. */
#define LONGEST_BREAK (3 * (int32_t)BL_SECOND)
#define SHORTEST_BOUT (10 * (int32_t)BL_SECOND)
#define LONGER_BOUT (30 * (int32_t)BL_SECOND)
/* A stride is reported once it and the dropped ones after it are over, and up to 5 s later. */
#define REPORTING_DELAY (5 * (int32_t)BL_SECOND)

static void move(bl_bout_sums *to, bl_bout_sums *from) {
    to->strides += from->strides;
    to->roots += from->roots;
    to->samples += from->samples;
    to->sample_squares += from->sample_squares;
    *from = (bl_bout_sums){0};
}

static int64_t duration_of(const bl_bout *bout) {
    return bout->end + (int32_t)(BL_EDGE_STRIDES * bout->length) - bout->first;
}

static void end_bout(bl_bout *bout, bl_bout_tally *tally) {
    if (duration_of(bout) > SHORTEST_BOUT) {
        move(&tally->shorter, &bout->waiting);
    }
    *bout = (bl_bout){0};
}

void bl_bouts_stride(bl_bout *bout, bl_bout_tally *tally, int64_t first, uint32_t length,
                     uint32_t excursion_um) {
    if (bout->length == 0U || first - bout->end > LONGEST_BREAK) {
        end_bout(bout, tally);
        bout->first = first - (int32_t)(BL_EDGE_STRIDES * length);
    }
    bout->end = first + length;
    bout->length = length;
    move(&bout->waiting, &(bl_bout_sums){1, bl_isqrt(excursion_um), length, length * length});
    bout->longer = bout->longer || duration_of(bout) > LONGER_BOUT;
    if (bout->longer) {
        move(&tally->longer, &bout->waiting);
    }
}

void bl_bouts_expire(bl_bout *bout, bl_bout_tally *tally, int64_t now) {
    const int32_t following = (int32_t)((BL_EDGE_STRIDES + 1U) * bout->length);
    if (bout->length != 0U && now - bout->end >= LONGEST_BREAK + following + REPORTING_DELAY) {
        end_bout(bout, tally);
    }
}

static uint32_t mean_within(uint32_t sum, uint32_t count, uint32_t most) {
    return bl_min((sum + count / 2U) / bl_max(count, 1U), most);
}

static uint16_t root_of(const bl_bout_sums *sums) {
    return (uint16_t)mean_within(sums->roots, sums->strides, 511);
}

static uint16_t samples_q2_of(const bl_bout_sums *sums) {
    return (uint16_t)mean_within(4U * sums->samples, sums->strides, 511);
}

/* The strides last under 2^13 samples in all and number under 2^9, so `spread` is below 2^29. The
 * deviation is in q8, and 400 / 256 is 25 / 16. */
static uint8_t cv_q2_of(const bl_bout_sums *sums) {
    const uint32_t count = sums->strides;
    const uint64_t spread = count * sums->sample_squares - sums->samples * sums->samples;
    const uint32_t variance_q16 = (uint32_t)((spread << 16U) / bl_max(count * (count - 1U), 1U));
    return (uint8_t)mean_within(25U * count * bl_isqrt(variance_q16), 16U * sums->samples, 127);
}

bool bl_bouts_close(bl_gait_minute *gait, const bl_bout_tally *tally) {
    gait->shorter_root = root_of(&tally->shorter);
    gait->shorter_samples_q2 = samples_q2_of(&tally->shorter);
    gait->shorter_strides = (uint8_t)bl_min(tally->shorter.strides, 127);
    gait->shorter_cv_q2 = cv_q2_of(&tally->shorter);
    gait->longer_root = root_of(&tally->longer);
    gait->longer_samples_q2 = samples_q2_of(&tally->longer);
    gait->longer_strides = (uint8_t)bl_min(tally->longer.strides, 127);
    gait->longer_cv_q2 = cv_q2_of(&tally->longer);
    return gait->shorter_strides != 0U || gait->longer_strides != 0U;
}
