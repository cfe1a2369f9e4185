#include "steps.h"

#include "contacts.h"

#define LONGEST_STEP 60     /* samples */
#define TYPICAL_STEP 24     /* a walk reaches this far beyond its first and last contact */
#define STEPS_TO_CONFIRM 4U /* contacts in walking windows that confirm a walk */
#define MAX_TILT_COSINE_Q28 259288740 /* the cosine of 15 degrees */

/* A stride ends at least 22 samples into a window that begins two hops before the newest. */
_Static_assert(2 * BL_HOP - 22 + 2 * LONGEST_STEP <= BL_HISTORY_PAST, "a stride is in the history");
_Static_assert(2 * LONGEST_STEP <= BL_LONGEST_STRIDE, "and in the stride's transform");
_Static_assert(2 * TYPICAL_STEP <= LONGEST_STEP, "walks do not overlap");

void bl_steps_start(bl_steps *steps) {
    *steps = (bl_steps){.last_peak = -BL_WINDOW};
}

static void end_walk(bl_steps *steps, const bl_gait *gait) {
    if (steps->walking_steps >= STEPS_TO_CONFIRM) {
        const int64_t count = bl_history_count(gait->history);
        const int64_t first =
            steps->first_step > TYPICAL_STEP ? steps->first_step - TYPICAL_STEP : 0;
        const int64_t end =
            steps->last_step + TYPICAL_STEP < count ? steps->last_step + TYPICAL_STEP : count;
        const bl_span walk = {bl_history_time_ns(gait->history, first),
                              (uint32_t)(end - first) * (BL_TICK_NS / 1000000U),
                              (int32_t)steps->steps};
        gait->sink->emit(gait->sink->context, BL_EVENT_WALK, &walk, sizeof walk);
    }
    steps->steps = 0;
    steps->walking_steps = 0;
}

/* Up crossed with forward points left, on right-handed axes, and the trunk is pushed left as the
 * right foot lands. The sums stay below 2^23, so the triple product stays below 2^63. */
static int32_t side_of(bl_steps *steps, const bl_contact *contact) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t sway = steps->steps == 0U ? 0 : steps->sway[axis];
        steps->forward[axis] += contact->braking[axis] - steps->forward[axis] / 16;
        steps->sway[axis] = contact->sway[axis] - (sway - sway / 8);
    }
    int64_t leftward = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const uint32_t next = (axis + 1U) % 3U;
        const uint32_t last = (axis + 2U) % 3U;
        const int64_t left = (int64_t)steps->up_q14[next] * steps->forward[last] -
                             (int64_t)steps->up_q14[last] * steps->forward[next];
        leftward += left * steps->sway[axis];
    }
    /* With no sway to go by, as in a synthetic signal, the sides alternate. */
    if (leftward == 0) {
        return steps->steps % 2U == 0U ? BL_LEFT : BL_RIGHT;
    }
    return leftward > 0 ? BL_RIGHT : BL_LEFT;
}

static void emit_step(const bl_steps *steps, const bl_gait *gait, int64_t sample, int32_t side,
                      int32_t strength) {
    const bl_step step = {bl_history_time_ns(gait->history, sample), side, strength};
    gait->sink->emit(gait->sink->context, BL_EVENT_STEP, &step, sizeof step);
    gait->sums->steps++;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        gait->sums->up_q14[axis] += steps->up_q14[axis];
    }
}

/* Whether the trunk has swung since the last contact, as when getting up. Both are unit vectors. */
static bool tilted(const bl_steps *steps) {
    int32_t cosine_q28 = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        cosine_q28 += steps->up_q14[axis] * steps->last_up_q14[axis];
    }
    return cosine_q28 < MAX_TILT_COSINE_Q28;
}

static void add_contact(bl_steps *steps, const bl_contact *contact, bool in_walking_window,
                        const bl_gait *gait) {
    if (contact->sample - steps->last_step > LONGEST_STEP ||
        (steps->walking_steps < STEPS_TO_CONFIRM &&
         (steps->steps == BL_UNCONFIRMED_STEPS || tilted(steps)))) {
        end_walk(steps, gait);
    }
    if (steps->steps == 0U) {
        steps->first_step = contact->sample;
    }
    const int32_t side = side_of(steps, contact);
    if (steps->walking_steps >= STEPS_TO_CONFIRM) {
        emit_step(steps, gait, contact->sample, side, contact->strength);
        gait->sums->walking_samples += (uint32_t)(contact->sample - steps->last_step);
    } else {
        steps->waiting[steps->steps].sample = contact->sample;
        steps->waiting[steps->steps].strength = contact->strength;
        steps->walking_steps += in_walking_window ? 1U : 0U;
        if (steps->walking_steps == STEPS_TO_CONFIRM) {
            for (uint32_t n = 0; n <= steps->steps; n++) {
                const int32_t foot = (steps->steps - n) % 2U == 0U ? side : BL_RIGHT - side;
                emit_step(steps, gait, steps->waiting[n].sample, foot, steps->waiting[n].strength);
            }
            gait->sums->walking_samples +=
                (uint32_t)(contact->sample - steps->first_step + TYPICAL_STEP);
        }
    }
    bl_strides_step(gait->strides, gait->history, steps->steps, contact->sample);
    if (steps->walking_steps >= STEPS_TO_CONFIRM) {
        bl_gait_confirm(&gait->strides->gait, gait->measures);
    }
    for (uint32_t axis = 0; axis < 3U; axis++) {
        steps->last_up_q14[axis] = steps->up_q14[axis];
    }
    steps->last_step = contact->sample;
    steps->steps++;
}

/* Searches the window from `first`, and shifts `walking` by one window. */
static void search(bl_steps *steps, int64_t first, bool next_walking, const bl_gait *gait) {
    if (steps->walking[0] || steps->walking[1] || next_walking) {
        bl_contact contacts[BL_MOST_CONTACTS];
        const uint32_t found = bl_contacts_find(contacts, &steps->last_peak, gait->history, first,
                                                steps->up_q14, steps->slow);
        for (uint32_t n = 0; n < found; n++) {
            if (contacts[n].sample >= 0 && contacts[n].sample < bl_history_count(gait->history)) {
                add_contact(steps, &contacts[n], steps->walking[1], gait);
            }
        }
    } else if (first - steps->last_step > LONGEST_STEP) {
        end_walk(steps, gait);
    }
    steps->walking[0] = steps->walking[1];
    steps->walking[1] = next_walking;
}

static void remember_up(bl_steps *steps, const bl_window *window) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        steps->up_q14[axis] = window->up_q14[axis];
    }
}

void bl_steps_window(bl_steps *steps, const bl_window *window, bool slow, const bl_gait *gait) {
    steps->slow = slow;
    const int64_t first = gait->history->hop - 2 * BL_HOP;
    /* Before the first window and after the last, the nearest one is used. */
    if (first < 0) {
        remember_up(steps, window);
        steps->walking[1] = window->walking;
    }
    search(steps, first, window->walking, gait);
    remember_up(steps, window);
}

void bl_steps_stop(bl_steps *steps, const bl_gait *gait) {
    search(steps, gait->history->hop - 2 * BL_HOP, steps->walking[1], gait);
    search(steps, gait->history->hop - BL_HOP, steps->walking[1], gait);
    end_walk(steps, gait);
}
