#include "lsm6dsm.h"

#include "bus.h"
#include "little_endian.h"

enum {
    FIFO_CTRL3 = 0x08,
    FIFO_CTRL5 = 0x0A,
    WHO_AM_I = 0x0F,
    CTRL1_XL = 0x10,
    CTRL3_C = 0x12,
    CTRL4_C = 0x13,
    CTRL5_C = 0x14,
    CTRL6_C = 0x15,
    STATUS_REG = 0x1E,
    OUTX_L_XL = 0x28,
    FIFO_STATUS1 = 0x3A,
    FIFO_DATA_OUT = 0x3E
};

enum {
    IDENTITY = 0x6A,
    CTRL1_52_HZ_4_G = 0x38,
    CTRL3_RESET = 0x01,
    CTRL3_INCREMENT = 0x04,
    CTRL3_THREE_WIRE = 0x08,
    CTRL3_BLOCK_UPDATE = 0x40,
    CTRL4_I2C_OFF = 0x04,
    CTRL5_POSITIVE_TEST = 0x01,
    CTRL6_LOW_POWER = 0x10,
    STATUS_NEW_SAMPLE = 0x01,
    FIFO_EVERY_SAMPLE = 0x01,
    FIFO_52_HZ_CONTINUOUS = 0x1E,
    FIFO_COUNT_MASK = 0x07FF,
    FIFO_OVERRUN = 0x4000,
    FIFO_PATTERN_MASK = 0x03FF
};

enum {
    AXES = 3,
    SETTLE_MS = 320, /* 35 ms to turn on, and the filter's first 14 samples */
    STALL_MS = 500,
    TEST_SAMPLES = 5,
    TEST_LEAST_COUNTS = 738, /* 90 mg */
    TEST_MOST_COUNTS = 13934 /* 1,700 mg */
};

/* Words are read straight into int16 arrays. */
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the sensor sends its low byte first");

typedef struct {
    uint32_t words;
    uint32_t next_axis; /* by the sensor's pattern counter, which can be wrong */
} fifo_state;

static bool answers(void) {
    uint8_t identity = 0;
    return bl_sensor_bus_read(WHO_AM_I, &identity, 1) && identity == IDENTITY;
}

static bool reset(const bl_lsm6dsm *sensor) {
    uint8_t interface = CTRL3_INCREMENT | (sensor->three_wire ? CTRL3_THREE_WIRE : 0);
    if (!bl_sensor_bus_write(CTRL3_C, interface | CTRL3_RESET)) {
        return false;
    }
    bl_delay_ms(1); /* the reset leaves three-wire mode, so its end cannot be polled */
    return bl_sensor_bus_write(CTRL3_C, interface | CTRL3_BLOCK_UPDATE) && answers() &&
           (!sensor->three_wire || bl_sensor_bus_write(CTRL4_C, CTRL4_I2C_OFF));
}

static bool turn_on(const bl_lsm6dsm *sensor, bool low_power) {
    if (!reset(sensor) || (low_power && !bl_sensor_bus_write(CTRL6_C, CTRL6_LOW_POWER)) ||
        !bl_sensor_bus_write(CTRL1_XL, CTRL1_52_HZ_4_G)) {
        return false;
    }
    bl_delay_ms(SETTLE_MS);
    return true;
}

bool bl_lsm6dsm_start(bl_lsm6dsm *sensor) {
    bool started = turn_on(sensor, sensor->low_power) &&
                   bl_sensor_bus_write(FIFO_CTRL3, FIFO_EVERY_SAMPLE) &&
                   bl_sensor_bus_write(FIFO_CTRL5, FIFO_52_HZ_CONTINUOUS);
    sensor->drop_first = true; /* the first sample after a change of mode is not valid */
    sensor->fresh_ms = bl_uptime_ms();
    return started;
}

void bl_lsm6dsm_power_down(const bl_lsm6dsm *sensor) {
    (void)reset(sensor);
}

static bl_lsm6dsm_status read_fifo_state(fifo_state *fifo) {
    uint8_t bytes[4];
    if (!bl_sensor_bus_read(FIFO_STATUS1, bytes, sizeof bytes)) {
        return BL_LSM6DSM_NO_ANSWER;
    }
    uint32_t status = bl_le16(bytes);
    fifo->words = status & FIFO_COUNT_MASK;
    fifo->next_axis = bl_le16(bytes + 2);
    /* A dead line reads all ones, which sets unused bits, or all zeros, which says that the FIFO
     * has no words but is not empty. */
    if (fifo->next_axis > FIFO_PATTERN_MASK || (status == 0 && !answers())) {
        return BL_LSM6DSM_NO_ANSWER;
    }
    if (status & FIFO_OVERRUN) {
        return BL_LSM6DSM_OVERRUN;
    }
    return fifo->words % AXES == 0 ? BL_LSM6DSM_OK : BL_LSM6DSM_SLIPPED;
}

/* The sensor adds whole samples and the driver takes whole samples, so the axes are in step if the
 * count of words divides by three. A first look may fall between the words of a new sample. */
static bl_lsm6dsm_status inspect(fifo_state *fifo) {
    const bl_lsm6dsm_status status = read_fifo_state(fifo);
    if (status != BL_LSM6DSM_SLIPPED) {
        return status;
    }
    bl_delay_ms(1);
    return read_fifo_state(fifo);
}

bl_lsm6dsm_status bl_lsm6dsm_waiting(bl_lsm6dsm *sensor, uint32_t *count) {
    fifo_state fifo;
    bl_lsm6dsm_status status = inspect(&fifo);
    *count = 0;
    if (status != BL_LSM6DSM_OK) {
        return status;
    }
    uint32_t now_ms = bl_uptime_ms();
    if (fifo.words < AXES) {
        return now_ms - sensor->fresh_ms > STALL_MS ? BL_LSM6DSM_STALLED : BL_LSM6DSM_OK;
    }
    sensor->fresh_ms = now_ms;
    *count = fifo.words / AXES;
    if (sensor->drop_first) {
        int16_t first[AXES];
        sensor->drop_first = false;
        *count -= 1;
        return bl_lsm6dsm_read(first, 1);
    }
    return BL_LSM6DSM_OK;
}

bl_lsm6dsm_status bl_lsm6dsm_read(int16_t *xyz, uint32_t count) {
    if (!bl_sensor_bus_read(FIFO_DATA_OUT, (uint8_t *)xyz, count * AXES * sizeof *xyz)) {
        return BL_LSM6DSM_NO_ANSWER;
    }
    /* Words carry no tag. Only a second look shows that none slipped, and that the sensor was
     * still there at the end. */
    fifo_state fifo;
    return inspect(&fifo);
}

bool bl_lsm6dsm_realign(void) {
    fifo_state fifo;
    int16_t rest[AXES];
    if (inspect(&fifo) != BL_LSM6DSM_SLIPPED) {
        return false;
    }
    /* Words are dropped only if the count and the pattern counter agree on how many. */
    uint32_t words = fifo.words % AXES;
    return fifo.next_axis == AXES - words &&
           bl_sensor_bus_read(FIFO_DATA_OUT, (uint8_t *)rest, words * sizeof *rest) &&
           inspect(&fifo) == BL_LSM6DSM_OK;
}

static bool next_sample(int16_t xyz[AXES]) {
    for (uint32_t tries = 0; tries < 10; tries++) {
        uint8_t status = 0;
        if (bl_sensor_bus_read(STATUS_REG, &status, 1) && (status & STATUS_NEW_SAMPLE)) {
            return bl_sensor_bus_read(OUTX_L_XL, (uint8_t *)xyz, AXES * sizeof *xyz);
        }
        bl_delay_ms(5);
    }
    return false;
}

/* Adds TEST_SAMPLES fresh samples, times `sign`, to `sums`. */
static bool accumulate(int32_t sums[AXES], int32_t sign) {
    int16_t xyz[AXES];
    if (!next_sample(xyz)) { /* the one that was waiting is stale */
        return false;
    }
    for (uint32_t i = 0; i < TEST_SAMPLES; i++) {
        if (!next_sample(xyz)) {
            return false;
        }
        for (uint32_t axis = 0; axis < AXES; axis++) {
            sums[axis] += sign * xyz[axis];
        }
    }
    return true;
}

bool bl_lsm6dsm_self_test(const bl_lsm6dsm *sensor) {
    int32_t moved[AXES] = {0};
    if (!turn_on(sensor, false) || !accumulate(moved, -1) ||
        !bl_sensor_bus_write(CTRL5_C, CTRL5_POSITIVE_TEST)) {
        return false;
    }
    bl_delay_ms(100);
    bool passed = accumulate(moved, 1);
    for (uint32_t axis = 0; axis < AXES; axis++) {
        int32_t counts = (moved[axis] < 0 ? -moved[axis] : moved[axis]) / TEST_SAMPLES;
        passed = passed && counts >= TEST_LEAST_COUNTS && counts <= TEST_MOST_COUNTS;
    }
    return bl_sensor_bus_write(CTRL5_C, 0) && passed;
}
