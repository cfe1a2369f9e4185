#include "posture.h"

#include "fixed.h"

#define LEAST_GRAVITY (BL_COUNTS_PER_G / 4)
/* Squared cosines in 256ths: upright within 55 degrees, and upside down beyond 135. */
#define UPRIGHT_Q8 84
#define INVERTED_Q8 128

enum { ACTIVE = 0, AT_REST = 1, CHANGE_BEGUN = 2 };

void bl_posture_gravity(bl_window *window, const int32_t sum[3]) {
    int32_t mean[3];
    uint32_t power = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        mean[axis] = bl_shift(sum[axis], 7);
        power += (uint32_t)(mean[axis] * mean[axis]);
    }
    const int32_t length = (int32_t)bl_isqrt(power);
    window->gravity = (uint16_t)length;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        window->up_q14[axis] = (int16_t)(length < LEAST_GRAVITY ? 0 : mean[axis] * 16384 / length);
    }
}

bool bl_posture_changes(uint8_t *phase, const bl_window *window, const bl_thresholds *thresholds) {
    const bool moving = !window->walking && window->posture_q16 >= thresholds->posture_q16;
    const bool changed = moving && *phase == CHANGE_BEGUN;
    if (moving) {
        *phase = *phase == AT_REST ? CHANGE_BEGUN : ACTIVE;
    } else {
        *phase = window->walking ? ACTIVE : AT_REST;
    }
    return changed;
}

/* The angle between two directions, as a posture. */
static uint8_t judge(const int32_t upright[3], const int8_t up[3]) {
    int32_t along = 0;
    int32_t upright_power = 0;
    int32_t up_power = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        along += upright[axis] * up[axis];
        upright_power += upright[axis] * upright[axis];
        up_power += up[axis] * up[axis];
    }
    const int64_t lengths = (int64_t)upright_power * up_power;
    const int64_t along_q8 = (int64_t)along * along * 256;
    if (lengths == 0 || (along < 0 && along_q8 > INVERTED_Q8 * lengths)) {
        return BL_POSTURE_UNKNOWN;
    }
    return along > 0 && along_q8 > UPRIGHT_Q8 * lengths ? BL_UPRIGHT : BL_LYING;
}

uint8_t bl_posture_minute(int32_t upright[3], const bl_minute *minute, uint32_t firm_strides) {
    /* The limits hold whatever bytes the caller restored. */
    for (uint32_t axis = 0; axis < 3U; axis++) {
        upright[axis] = bl_clamp(upright[axis], -127, 127);
    }
    const int8_t *const walked = minute->walking_up;
    if ((walked[0] != 0 || walked[1] != 0 || walked[2] != 0) &&
        (minute->strides >= firm_strides || judge(upright, walked) != BL_LYING)) {
        for (uint32_t axis = 0; axis < 3U; axis++) {
            upright[axis] = (int32_t)walked[axis];
        }
    }
    return minute->worn ? judge(upright, minute->up) : (uint8_t)BL_POSTURE_UNKNOWN;
}
