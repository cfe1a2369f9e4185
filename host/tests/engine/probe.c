/* Opens to the tests what the core keeps inside: its arithmetic, and its verdicts on given minutes.
 */
#include <string.h>

#include "../../../firmware/generated/model.h"
#include "dyskinesia.h"
#include "fixed.h"
#include "posture.h"
#include "rest.h"

void arithmetic(const uint32_t *values, uint32_t count, int64_t (*results)[5]) {
    for (uint32_t n = 0; n < count; n++) {
        results[n][0] = bl_clz(values[n]);
        results[n][1] = bl_root_q14(values[n]);
        results[n][2] = bl_isqrt(values[n]);
        results[n][3] = bl_log2_q8(values[n]);
        results[n][4] = bl_shift(bl_signed(values[n]), n % 32U);
    }
}

/* `count` is a multiple of four, and the values are below 2^31. */
void roots_by_lanes(uint32_t *values, uint32_t count) {
    for (uint32_t n = 0; n < count; n += BL_LANES) {
        bl_lanes_store(values + n, bl_lanes_root_q14(bl_lanes_load(values + n)));
    }
}

uint32_t fluency(const int16_t *xyz, uint32_t length) {
    int16_t rows[3U * BL_HISTORY_ROW];
    memset(rows, 0x55, sizeof rows);
    for (uint32_t n = 0; n < 3U * length; n++) {
        rows[n % 3U * BL_HISTORY_ROW + n / 3U] = xyz[n];
    }
    bl_stride_spectrum stride;
    bl_stride_transform(&stride, rows, length);
    return stride.fluency_q8;
}

uint32_t peak_bin(const bl_pair bins[3][BL_BINS]) {
    bl_spectrum spectrum = {0};
    for (uint32_t n = 0; n < 3U * BL_BINS; n++) {
        spectrum.bins[n / 3U][n % 3U] = bins[n % 3U][n / 3U];
    }
    return bl_rest_peak_bin(&spectrum);
}

static void keep(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_period **const next = context;
    (void)kind;
    memcpy((*next)++, event, size);
}

/* The periods of minutes that have their verdicts. Returns how many there are. `gait` is NULL or
 * has a row for each minute, and `levels` are the belt's before and after. */
int32_t periods_by_gait(const bl_minute *minutes, const bl_gait_minute *gait, uint32_t count,
                        const bl_gait_weights *weights, bl_levels *levels, bl_period *periods) {
    bl_motor motor = {.levels = *levels, .weights = weights};
    bl_period *next = periods;
    const bl_sink sink = {keep, (void *)&next};
    bl_state state = {0};
    for (uint32_t n = 0; n < count; n++) {
        const bool walked = gait != NULL && gait[n].strides > 0U;
        bl_state_minute(&state, &motor, &minutes[n], walked ? &gait[n] : NULL, &sink);
    }
    bl_state_close(&state, &motor, &sink);
    *levels = motor.levels;
    return (int32_t)(next - periods);
}

int32_t periods_of(const bl_minute *minutes, uint32_t count, bl_period *periods) {
    return periods_by_gait(minutes, NULL, count, NULL, &(bl_levels){0}, periods);
}

int32_t judge(bl_minute *minutes, uint32_t count, bl_tuning *tuning, bl_period *periods) {
    const bl_thresholds *const thresholds = &bl_default_model.thresholds;
    bl_bradykinesia bradykinesia = {0};
    for (uint32_t n = 0; n < count; n++) {
        minutes[n].dyskinesia = bl_dyskinesia_minute(&minutes[n], thresholds);
        minutes[n].posture = bl_posture_minute(tuning->upright, &minutes[n],
                                               bl_default_model.activity->firm_strides);
        bl_bradykinesia_minute(&bradykinesia, tuning, &minutes[n], thresholds);
    }
    return periods_of(minutes, count, periods);
}

void threshold(const bl_tuning *tuning, bl_threshold *result) {
    *result = bl_threshold_of(tuning);
}
