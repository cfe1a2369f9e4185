#include "falls.h"

#define SAME_FALL_NS 30000000000LL /* a wearer who is still down does not fall again this soon */
#define NEAR_COSINE_Q14 14189      /* 30 degrees */
#define WINDOWS_TO_WALK 3U         /* fewer may be a struggle on the floor */
#define HOP_NS ((int64_t)BL_HOP * BL_TICK_NS)

static void report(bl_falls *falls, int64_t until_ns, uint8_t outcome, const bl_sink *sink) {
    const uint64_t down_ms = (uint64_t)(until_ns - falls->impact.time_ns) / 1000000U;
    const bl_fall fall = {.time_ns = falls->impact.time_ns,
                          .down_ms = down_ms > UINT32_MAX ? UINT32_MAX : (uint32_t)down_ms,
                          .peak = falls->impact.peak,
                          .outcome = outcome};
    falls->down = outcome == BL_STILL_DOWN;
    falls->walking_windows = 0;
    sink->emit(sink->context, BL_EVENT_FALL, &fall, sizeof fall);
}

static void begin(bl_falls *falls, const bl_impact *impact, const bl_sink *sink) {
    if (falls->down) {
        if (impact->time_ns - falls->impact.time_ns < SAME_FALL_NS) {
            return;
        }
        report(falls, impact->time_ns, BL_NOT_SEEN_UP, sink);
    }
    falls->impact = *impact;
    report(falls, impact->time_ns, BL_STILL_DOWN, sink);
}

/* Judges the peaks from where the last hop's search ended, up to `margin` before the newest sample.
 */
static void search(bl_falls *falls, const bl_history *history, int32_t margin,
                   const bl_svm *classifier, const bl_sink *sink) {
    const int64_t end = bl_history_count(history) - margin;
    for (int64_t sample = bl_impacts_next_peak(history, history->hop - BL_IMPACT_AFTER, end);
         sample < end; sample = bl_impacts_next_peak(history, sample + 1, end)) {
        bl_impact impact = {0};
        if (bl_impacts_measure(&impact, history, sample)) {
            impact.score_q12 = classifier == NULL ? 0 : bl_svm_decide(classifier, impact.features);
            sink->emit(sink->context, BL_EVENT_IMPACT, &impact, sizeof impact);
            if (impact.score_q12 > 0) {
                begin(falls, &impact, sink);
            }
        }
    }
}

void bl_falls_hop(bl_falls *falls, const bl_history *history, const bl_svm *classifier,
                  const bl_sink *sink) {
    search(falls, history, BL_IMPACT_AFTER, classifier, sink);
}

void bl_falls_window(bl_falls *falls, const bl_window *window, const bl_sink *sink) {
    if (!falls->down || window->start_ns <= falls->impact.time_ns) {
        return;
    }
    const bool lying =
        bl_cosine_between_q14(window->up_q14, falls->impact.after_q14) >= NEAR_COSINE_Q14;
    const bool as_before =
        bl_cosine_between_q14(window->up_q14, falls->impact.before_q14) >= NEAR_COSINE_Q14;
    const int64_t middle_ns = window->start_ns + HOP_NS;
    falls->walking_windows = window->walking && !lying ? falls->walking_windows + 1U : 0U;
    if (as_before && !lying) {
        report(falls, middle_ns, BL_GOT_UP, sink);
    } else if (falls->walking_windows == WINDOWS_TO_WALK) {
        report(falls, middle_ns - (int64_t)(WINDOWS_TO_WALK - 1U) * HOP_NS, BL_GOT_UP, sink);
    }
}

void bl_falls_stop(bl_falls *falls, const bl_history *history, const bl_svm *classifier,
                   const bl_sink *sink) {
    search(falls, history, BL_IMPACT_LEAST_AFTER, classifier, sink);
    if (falls->down) {
        report(falls, bl_history_time_ns(history, bl_history_count(history)), BL_NOT_SEEN_UP, sink);
    }
}
