#include "core.h"

#include <stddef.h>

#include "bands.h"
#include "dyskinesia.h"
#include "posture.h"
#include "walking.h"

#define END_OF_TIME_NS (BL_MINUTE_NS << 26U)
#define SAMPLES_FOR_A_RATE 500U /* a stamp may err by a sample, which is then 0.2% */

static void emit(const bl_core *core, bl_event_kind kind, const void *event, uint32_t size) {
    core->sink.emit(core->sink.context, kind, event, size);
}

/* The newest 128 samples of each axis. */
static void newest(const bl_history *history, const int16_t *axes[3]) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        axes[axis] =
            bl_history_at(history, bl_history_count(history) - BL_WINDOW) + axis * BL_HISTORY_ROW;
    }
}

BL_NOINLINE void trace_samples(const bl_core *core) {
    bl_samples samples = {.start_ns = bl_history_time_ns(&core->history, core->history.hop)};
    const int16_t *const x = bl_history_at(&core->history, core->history.hop);
    for (uint32_t axis = 0; axis < 3U; axis++) {
        for (uint32_t n = 0; n < BL_HOP; n++) {
            samples.axes[axis][n] = x[axis * BL_HISTORY_ROW + n];
        }
    }
    emit(core, BL_EVENT_SAMPLES, &samples, sizeof samples);
}

BL_NOINLINE void trace_spectrum(const bl_core *core, int64_t start_ns,
                                const bl_spectrum *spectrum) {
    bl_amplitudes amplitudes = {.start_ns = start_ns};
    bl_bands_amplitudes(amplitudes.amplitude_q16, spectrum);
    emit(core, BL_EVENT_SPECTRUM, &amplitudes, sizeof amplitudes);
}

/* Not inlined, so that the spectrum has left the stack before the steps need it. */
BL_NOINLINE void measure_window(bl_core *core, bl_window *window, const int16_t *const axes[3],
                                const bl_extent *extent) {
    const bl_thresholds *const thresholds = &core->model->thresholds;
    bl_spectrum spectrum;
    bl_spectrum_of(&spectrum, axes, extent);
    const bl_bands bands = bl_bands_of(window, &spectrum);
    bl_posture_gravity(window, extent->sum);
    bl_walking_classify(window, &spectrum, core->model);
    window->dyskinesia = bl_dyskinesia_window(window, &spectrum, core->model);
    window->peak_bin = bl_rest_peak_bin(&spectrum);
    window->noisy = bl_wear_noisy(window, bands, thresholds);
    core->activity.clear = window->walking;
    if (core->model->activity != NULL &&
        bl_activity_window(&core->activity, core->model->activity, window, &spectrum)) {
        core->tally.wear.moving++;
    }
    bl_freeze_context_window(&core->freeze_context, window->up_q14, core->activity.clear,
                             core->activity.named != BL_UNKNOWN);
    core->tally.activity_windows[core->activity.named]++;
    bl_wear_add(&core->tally.wear, window, bands);
    if (bl_posture_changes(&core->posture_phase, window, thresholds)) {
        core->tally.posture_changes++;
    }
    if (core->trace) {
        trace_spectrum(core, window->start_ns, &spectrum);
    }
}

static bl_gait gait_of(bl_core *core) {
    return (bl_gait){&core->history, &core->strides, &core->tally.steps, &core->tally.gait,
                     &core->sink};
}

static void on_hop(bl_core *core) {
    bl_history *const history = &core->history;
    if (core->trace) {
        trace_samples(core);
    }
    bl_rest_add_jerk(&core->tally.jerk, history, core->model->thresholds.moving_q6);
    bl_falls_hop(&core->falls, history, core->model->falls, &core->sink);
    const int16_t *axes[3];
    newest(history, axes);
    bl_extent extent = core->last_hop;
    bl_extent_of(&core->last_hop, axes, BL_HOP, BL_HOP);
    if (history->hop > 0) {
        bl_window window = {.start_ns = bl_history_time_ns(history, history->hop - BL_HOP)};
        bl_extent_join(&extent, &core->last_hop);
        measure_window(core, &window, axes, &extent);
        bl_minutes_add_window(&core->tally, &window);
        emit(core, BL_EVENT_WINDOW, &window, sizeof window);
        bl_falls_window(&core->falls, &window, &core->sink);
        const bl_gait gait = gait_of(core);
        bl_steps_window(&core->steps, &window, core->activity.slow, &gait);
    }
    bl_history_advance(history);
}

static void release_strides(bl_core *core, int64_t settled) {
    bl_strides_release(&core->strides, settled, &core->frozen, &core->history, &core->tally.strides,
                       &core->sink);
}

/* Passes scores and freezes on, and keeps what the minutes and the strides need. */
static void on_freeze(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_core *const core = context;
    if (kind != BL_EVENT_FREEZE_SCORE) {
        core->tally.frozen_s += bl_frozen_note(&core->frozen, kind, event, core->history.first_ns);
        core->tally.freezes += kind == BL_EVENT_FREEZE_ONSET ? 1U : 0U;
    }
    emit(core, kind, event, size);
}

/* The detector's events go through the context, if the model has one. */
static void on_detector(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_core *const core = context;
    if (core->model->freezing->context == NULL) {
        on_freeze(core, kind, event, size);
    } else {
        bl_freeze_context_event(&core->freeze_context, kind, event, &(bl_sink){on_freeze, core});
    }
}

static void confirm_freezes(bl_core *core) {
    if (core->model->freezing->context != NULL) {
        bl_freeze_context_second(&core->freeze_context, core->model->freezing->context,
                                 core->freezing.evidence_q8, &(bl_sink){on_freeze, core});
    }
}

static void on_second(bl_core *core) {
    bl_frozen_tick(&core->frozen);
    if (core->model->freezing != NULL) {
        const int16_t *axes[3];
        newest(&core->history, axes);
        bl_freezing_second(&core->freezing, axes, &(bl_sink){on_detector, core});
        confirm_freezes(core);
    }
    core->tally.frozen_s += bl_frozen_settle(&core->frozen, BL_SETTLING_S);
    release_strides(core, (int64_t)core->frozen.settled * BL_SECOND);
    bl_bouts_expire(&core->strides.bout, &core->tally.strides.bouts,
                    bl_history_count(&core->history));
    core->to_second = BL_SECOND;
}

static void close_minute(bl_core *core) {
    if (core->tally.samples == 0U) {
        return;
    }
    const bl_activity_model *const activity = core->model->activity;
    bl_minute minute;
    bl_minutes_close(&minute, core->minute, &core->tally, core->was_worn);
    minute.dyskinesia = bl_dyskinesia_minute(&minute, &core->model->thresholds);
    minute.posture = bl_posture_minute(core->tuning.upright, &minute,
                                       activity != NULL ? activity->firm_strides : 0U);
    bl_bradykinesia_minute(&core->bradykinesia, &core->tuning, &minute, &core->model->thresholds);
    emit(core, BL_EVENT_MINUTE, &minute, sizeof minute);
    bl_gait_minute gait = {.minute = minute.minute};
    const bool walked = bl_gait_close(&gait, minute.minute, &core->tally.gait);
    if (bl_bouts_close(&gait, &core->tally.strides.bouts) || walked) {
        emit(core, BL_EVENT_GAIT, &gait, sizeof gait);
    }
    bl_state_minute(&core->state, &core->motor, &minute, walked ? &gait : NULL, &core->sink);
    core->was_worn = minute.worn;
    core->tally = (bl_tally){0};
}

/* Opens the minute of the next sample, which is ready. So a minute closes only when a later one has
 * a sample, and the events at the end of a run still have an open minute. */
static void open_minute(bl_core *core) {
    const int64_t next_ns = bl_history_time_ns(&core->history, bl_history_count(&core->history));
    int64_t into_ns = next_ns - core->minute * BL_MINUTE_NS;
    /* A run may begin a little before the last one's counted time ended; no minute comes twice. */
    if (core->tally.samples == 0U || into_ns < -BL_JUMP_NS || into_ns >= BL_MINUTE_NS) {
        close_minute(core);
        core->minute = (uint32_t)((uint64_t)next_ns / BL_MINUTE_NS);
        into_ns = next_ns - core->minute * BL_MINUTE_NS;
    }
    core->to_minute = (uint32_t)((uint64_t)(BL_MINUTE_NS - into_ns + BL_TICK_NS - 1) / BL_TICK_NS);
}

static void drain(bl_core *core) {
    bl_history *const history = &core->history;
    while (bl_resample_ready(&core->resampler)) {
        if (core->to_minute == 0U) {
            open_minute(core);
        }
        const uint32_t room =
            bl_min(BL_HOP - history->filled, bl_min(core->to_second, core->to_minute));
        const uint32_t made =
            bl_resample_pull(&core->resampler, bl_history_end(history), BL_HISTORY_ROW, room);
        if (bl_history_count(history) == 0) {
            bl_history_repeat(history, BL_HISTORY_PAST, 0, BL_HISTORY_PAST);
        }
        history->filled += made;
        core->to_second -= made;
        core->to_minute -= made;
        core->tally.samples += made;
        core->tally.clipped += core->resampler.clipped;
        core->resampler.clipped = 0;
        if (history->filled == BL_HOP) {
            on_hop(core);
        }
        if (core->to_second == 0U) {
            on_second(core);
        }
    }
}

static void feed(bl_core *core, const int16_t *xyz, uint32_t step, uint32_t count) {
    while (count > 0U) {
        const uint32_t taken = bl_resample_feed(&core->resampler, xyz, step, count);
        xyz += (size_t)taken * step;
        count -= taken;
        drain(core);
    }
}

void bl_core_init(bl_core *core, const bl_model *model, bl_sink sink) {
    /* Byte by byte: a compound literal this large could be built on the stack. */
    unsigned char *const bytes = (unsigned char *)core;
    for (size_t n = 0; n < sizeof *core; n++) {
        bytes[n] = 0;
    }
    core->model = model;
    core->sink = sink;
    core->motor.weights = model->gait;
}

bool bl_core_start(bl_core *core, int64_t first_ns, uint32_t period_ns) {
    bl_core_stop(core);
    if (first_ns < 0 || first_ns >= END_OF_TIME_NS || period_ns < BL_SHORTEST_PERIOD_NS ||
        period_ns > BL_LONGEST_PERIOD_NS) {
        return false;
    }
    bl_resample_start(&core->resampler, period_ns);
    bl_pace_start(&core->pace, first_ns, period_ns);
    bl_frozen_start(&core->frozen);
    bl_freezing_start(&core->freezing, core->model->freezing, first_ns);
    core->freeze_context = (bl_freeze_context){0};
    core->activity = (bl_activity){0};
    bl_steps_start(&core->steps);
    core->history.first_ns = first_ns;
    core->history.hop = 0;
    core->history.filled = 0;
    core->posture_phase = 0;
    core->to_second = BL_SECOND;
    core->to_minute = 0;
    core->running = true;
    return true;
}

void bl_core_push(bl_core *core, const int16_t *xyz, uint32_t count) {
    if (core->running) {
        core->pace.samples += count;
        feed(core, xyz, 3, count);
    }
}

void bl_core_stamp(bl_core *core, int64_t next_ns) {
    if (!core->running) {
        return;
    }
    const int64_t counted_ns =
        bl_history_time_ns(&core->history, bl_history_count(&core->history)) +
        bl_resample_lead_ns(&core->resampler);
    if (next_ns > counted_ns + BL_JUMP_NS || next_ns < counted_ns - BL_JUMP_NS) {
        (void)bl_core_start(core, next_ns, core->pace.nominal_ns);
    } else {
        bl_resample_retime(&core->resampler,
                           bl_pace_stamp(&core->pace, next_ns, (int32_t)(next_ns - counted_ns)));
    }
}

void bl_core_stop(bl_core *core) {
    if (!core->running) {
        return;
    }
    core->running = false;
    int16_t last[3];
    feed(core, last, 0, bl_resample_tail(&core->resampler, last));
    const uint32_t end = BL_HISTORY_PAST + core->history.filled;
    bl_history_repeat(&core->history, end - 1U, end, BL_HISTORY_PAST + BL_HOP);
    bl_falls_stop(&core->falls, &core->history, core->model->falls, &core->sink);
    const bl_gait gait = gait_of(core);
    bl_steps_stop(&core->steps, &gait);
    if (core->model->freezing != NULL) {
        bl_freezing_stop(&core->freezing, BL_SECOND - core->to_second,
                         &(bl_sink){on_detector, core});
        confirm_freezes(core);
    }
    core->tally.frozen_s += bl_frozen_settle(&core->frozen, 0);
    release_strides(core, INT64_MAX);
    bl_bouts_expire(&core->strides.bout, &core->tally.strides.bouts, INT64_MAX);
}

void bl_core_finish(bl_core *core) {
    bl_core_stop(core);
    close_minute(core);
    bl_state_close(&core->state, &core->motor, &core->sink);
}

uint32_t bl_core_period_ns(const bl_core *core) {
    return core->pace.samples < SAMPLES_FOR_A_RATE ? core->pace.nominal_ns : core->pace.measured_ns;
}
