/* The LSM6DSM or LSM6DSL accelerometer, sampling into its FIFO at 52 Hz and 8,192 counts per g.
 *
 * The FIFO holds 13 s. The caller empties it on its own timer, so no interrupt pin is needed, and
 * a sensor that has stopped is noticed at the next visit.
 */
#ifndef BL_LSM6DSM_H
#define BL_LSM6DSM_H

#include <stdbool.h>
#include <stdint.h>

#define BL_LSM6DSM_PERIOD_NS 19230769U /* nominal: the true rate is some percent off */

typedef enum {
    BL_LSM6DSM_OK = 0,
    BL_LSM6DSM_OVERRUN = 1,   /* the FIFO overflowed, and how much was lost is unknown */
    BL_LSM6DSM_SLIPPED = 2,   /* the next word is not an X */
    BL_LSM6DSM_NO_ANSWER = 3, /* the bus failed, or read what no sensor would say */
    BL_LSM6DSM_STALLED = 4    /* it answers, but makes no samples */
} bl_lsm6dsm_status;

typedef struct {
    bool three_wire; /* on three-wire SPI, else on I2C; the caller sets this and zeroes the rest */
    /* From the next start. It saves 125 uA, but has no anti-alias filter and five times the noise,
     * which would hide a still wearer from the core. */
    bool low_power;
    bool drop_first;
    uint32_t fresh_ms; /* when samples were last seen */
} bl_lsm6dsm;

/* Resets and sets up the sensor, and lets its filters settle, in about 0.3 s. The first sample is
 * taken one to two periods after it returns. False if the sensor does not answer. */
bool bl_lsm6dsm_start(bl_lsm6dsm *sensor);
void bl_lsm6dsm_power_down(const bl_lsm6dsm *sensor);

/* Counts the whole samples in the FIFO. After anything but OK, realign (if SLIPPED) or start. */
bl_lsm6dsm_status bl_lsm6dsm_waiting(bl_lsm6dsm *sensor, uint32_t *count);
/* Takes `count` of those samples, as x, y, z. They are good only if it returns OK. */
bl_lsm6dsm_status bl_lsm6dsm_read(int16_t *xyz, uint32_t count);
/* Drops the rest of a half-read sample, so that the next word is an X. False if it cannot. */
bool bl_lsm6dsm_realign(void);

/* Deflects the proof mass and checks each axis, in under a second. The board must be still. The
 * sensor needs starting afterwards. */
bool bl_lsm6dsm_self_test(const bl_lsm6dsm *sensor);

#endif
