/* The belt's own motor state, from several measures of gait and from the past alone.
 *
 * Each ten minutes with walking give a gait index. Two levels are fitted to the last two days of
 * those, and count as ON and OFF only if they differ, persist and recur. The host asks the same of
 * the whole diary, with hindsight: see docs/motor-state.md.
 *
 * An index or a level is in q8 doublings of amplitude, so 3.7 is 1%.
 */
#ifndef BL_MOTOR_H
#define BL_MOTOR_H

#include <stdbool.h>

#include "events.h"

#define BL_MOTOR_PERIODS 144U

/* Of the measures in bl_gait_minute, and of the root of the share of gait time that was frozen.
 * Each is within +-2^13. */
typedef struct {
    int16_t fluency_q12;
    int16_t rise_q12;
    int16_t rocking_q12;
    int16_t surge_q12;
    int16_t similarity_q12;
    int16_t frozen_q12;
} bl_gait_weights;

enum { BL_BY_INDEX = 0, BL_BY_FLUENCY = 1, BL_SCALES = 2 };

/* The wearer's ON and OFF. Plain bytes, to be saved and restored as they are. */
typedef struct {
    int16_t off_q8;
    int16_t on_q8;
    uint16_t
        variance_q16; /* of a period around its level, at full weight; 0: there are no levels */
    uint8_t scale;    /* BL_BY_INDEX or BL_BY_FLUENCY */
    uint8_t reserved;
} bl_levels;

/* Sums over a period's worn minutes. */
typedef struct {
    int32_t values_q8[BL_SCALES]; /* each times its minute's strides */
    uint32_t strides;
    uint32_t frozen_s;
    uint32_t walking_s;
} bl_motor_sums;

/* A period with walking. */
typedef struct {
    int16_t values_q8[BL_SCALES];
    uint8_t weight_q8;
    uint8_t since; /* periods since the one before, up to 255 */
} bl_walked;

/* All zeros at first, but for `weights`, and `levels` if the belt had learnt any. */
typedef struct {
    bl_levels levels;
    const bl_gait_weights *weights; /* NULL: fluency alone */
    uint32_t newest;                /* the number of the last period with walking */
    uint32_t oldest;                /* the first one's place in `past` */
    uint32_t count;
    bool fitted; /* `levels` came from `past` */
    bl_walked past[BL_MOTOR_PERIODS];
} bl_motor;

/* Adds a minute. `gait` is NULL if it has no gait measures. */
void bl_motor_minute(const bl_motor *motor, bl_motor_sums *sums, const bl_minute *minute,
                     const bl_gait_minute *gait);

/* Learns from a period that is over, and fills its `gait_state` and `reason`. */
void bl_motor_period(bl_motor *motor, const bl_motor_sums *sums, bl_period *period);

#endif
