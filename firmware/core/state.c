#include "state.h"

/* ON/OFF paper, section 4.4. Each counts minutes. */
#define MINUTES ((int)BL_PERIOD_MINUTES)
#define MIN_NOT_BRADYKINETIC 3   /* Eq. 10 */
#define MAX_DYSKINESIA_UNKNOWN 7 /* Eq. 11 */
#define MIN_DYSKINETIC 3         /* Eq. 11 */

/* Eq. 10, plus `no >= yes`: without it, a mostly bradykinetic period could be ON. */
static uint8_t bradykinesia_of(int32_t yes, int32_t no) {
    const int32_t unknown = MINUTES - yes - no;
    if (unknown == MINUTES) {
        return BL_UNKNOWN;
    }
    if (yes > no + unknown) {
        return BL_YES;
    }
    return no > unknown && no >= MIN_NOT_BRADYKINETIC && no >= yes ? BL_NO : BL_BETWEEN;
}

static uint8_t dyskinesia_of(int32_t yes, int32_t no) {
    if (MINUTES - yes - no > MAX_DYSKINESIA_UNKNOWN) {
        return BL_UNKNOWN;
    }
    return yes >= MIN_DYSKINETIC ? BL_YES : BL_NO;
}

/* Eq. 12, for a period in which the belt was worn at least half the time. */
static uint8_t state_of(const bl_period *period) {
    if (2 * period->worn_minutes < period->recorded_minutes) {
        return BL_NOT_WORN;
    }
    if (period->bradykinesia == BL_YES) {
        return period->dyskinesia == BL_YES ? BL_STATE_UNKNOWN : BL_OFF;
    }
    if (period->dyskinesia == BL_YES || period->bradykinesia == BL_NO) {
        return BL_ON;
    }
    return period->bradykinesia == BL_BETWEEN ? BL_INTERMEDIATE : BL_STATE_UNKNOWN;
}

void bl_state_close(bl_state *state, bl_motor *motor, const bl_sink *sink) {
    if (state->recorded_minutes == 0U) {
        return;
    }
    bl_period period = {
        .minute = state->last_minute - state->last_minute % MINUTES,
        .bradykinesia = bradykinesia_of(state->bradykinesia[BL_YES], state->bradykinesia[BL_NO]),
        .dyskinesia = dyskinesia_of(state->dyskinesia[BL_YES], state->dyskinesia[BL_NO]),
        .recorded_minutes = state->recorded_minutes,
        .worn_minutes = state->worn_minutes,
    };
    period.state = state_of(&period);
    bl_motor_period(motor, &state->gait, &period);
    sink->emit(sink->context, BL_EVENT_PERIOD, &period, sizeof period);
    *state = (bl_state){0};
}

void bl_state_minute(bl_state *state, bl_motor *motor, const bl_minute *minute,
                     const bl_gait_minute *gait, const bl_sink *sink) {
    if (minute->minute <= state->last_minute ||
        minute->minute / MINUTES != state->last_minute / MINUTES) {
        bl_state_close(state, motor, sink);
    }
    bl_motor_minute(motor, &state->gait, minute, gait);
    state->last_minute = minute->minute;
    state->bradykinesia[minute->bradykinesia]++;
    state->dyskinesia[minute->dyskinesia]++;
    state->recorded_minutes++;
    state->worn_minutes = (uint8_t)(state->worn_minutes + minute->worn);
    if (minute->minute % MINUTES == MINUTES - 1U) {
        bl_state_close(state, motor, sink);
    }
}
