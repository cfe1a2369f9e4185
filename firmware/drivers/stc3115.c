#include "stc3115.h"

#include "bus.h"
#include "little_endian.h"

enum { MODE = 0x00, CONTROL = 0x01, CHARGE = 0x02, CONVERSIONS = 0x04, VOLTAGE = 0x08 };
enum { OPEN_CIRCUIT = 0x0D, CELL_MODEL = 0x0F, ID = 0x18 };

enum {
    IDENTITY = 0x14,
    MODE_VOLTAGE_ONLY = 0x01,
    MODE_RUN = 0x10,
    CONTROL_RESTART = 0x03, /* frees the alarm pin, zeroes the counter and clears the flags */
    CONTROL_BATTERY_FAULT = 0x08,
    CONTROL_POWER_ON = 0x10,  /* writing it resets the gauge */
    CELL_CURRENT_MODEL = 101, /* 100 mAh through 50 milliohms */
    CELL_VOLTAGE_MODEL = 20,
    CHARGE_PER_PERCENT = 512,
    OPEN_CIRCUIT_PER_STEP = 4, /* 0.55 mV against the voltage's 2.2 mV */
    DRIFT_STEPS = 5,           /* 11 mV, about 1.5% of the charge */
    ESTIMATE_MS = 100
};

/* Voltage-only mode draws half as much as counting charge, whose step of 0.1 mA is in any case a
 * third of all that the belt draws. */
static bool start(void) {
    static const uint8_t model[] = {BL_LE16(CELL_CURRENT_MODEL), BL_LE16(CELL_VOLTAGE_MODEL)};
    static const uint8_t restart = CONTROL_RESTART;
    static const uint8_t run = MODE_VOLTAGE_ONLY | MODE_RUN;
    uint8_t identity = 0;
    uint8_t open_circuit[2];
    /* Writing the open-circuit voltage back makes the gauge estimate the charge from it. */
    return bl_gauge_bus_read(ID, &identity, 1) && identity == IDENTITY &&
           bl_gauge_bus_read(OPEN_CIRCUIT, open_circuit, sizeof open_circuit) &&
           bl_gauge_bus_write(CELL_MODEL, model, sizeof model) &&
           bl_gauge_bus_write(CONTROL, &restart, 1) && bl_gauge_bus_write(MODE, &run, 1) &&
           bl_gauge_bus_write(OPEN_CIRCUIT, open_circuit, sizeof open_circuit);
}

/* The gauge's own estimate does not move in standby. The belt's load is so light that the cell's
 * voltage is its open-circuit voltage, so the estimate is renewed from that when the two part. */
static bool follow_voltage(uint32_t steps, uint8_t charge[2]) {
    uint8_t open_circuit[2];
    if (!bl_gauge_bus_read(OPEN_CIRCUIT, open_circuit, sizeof open_circuit)) {
        return false;
    }
    const uint32_t assumed = bl_le16(open_circuit) / OPEN_CIRCUIT_PER_STEP;
    if (assumed <= steps + DRIFT_STEPS && steps <= assumed + DRIFT_STEPS) {
        return true;
    }
    const uint8_t measured[] = {BL_LE16(steps * OPEN_CIRCUIT_PER_STEP)};
    if (!bl_gauge_bus_write(OPEN_CIRCUIT, measured, sizeof measured)) {
        return false;
    }
    bl_delay_ms(ESTIMATE_MS);
    return bl_gauge_bus_read(CHARGE, charge, 2);
}

void bl_stc3115_stand_by(void) {
    static const uint8_t stopped = MODE_VOLTAGE_ONLY;
    (void)bl_gauge_bus_write(MODE, &stopped, 1);
}

bl_stc3115_status bl_stc3115_read(bl_stc3115_reading *reading) {
    uint8_t registers[VOLTAGE + 2];
    if (!bl_gauge_bus_read(MODE, registers, sizeof registers)) {
        return BL_STC3115_NO_ANSWER;
    }
    if (registers[CONTROL] & CONTROL_BATTERY_FAULT) { /* only a reset is sure to clear this */
        static const uint8_t reset = CONTROL_POWER_ON;
        return bl_gauge_bus_write(CONTROL, &reset, 1) ? BL_STC3115_STARTING : BL_STC3115_NO_ANSWER;
    }
    if (registers[CONTROL] & CONTROL_POWER_ON) {
        return start() ? BL_STC3115_STARTING : BL_STC3115_NO_ANSWER;
    }
    if (!(registers[MODE] & MODE_RUN)) { /* standby keeps the cell's model and the estimate */
        static const uint8_t resume[] = {MODE_VOLTAGE_ONLY | MODE_RUN, CONTROL_RESTART};
        return bl_gauge_bus_write(MODE, resume, sizeof resume) ? BL_STC3115_STARTING
                                                               : BL_STC3115_NO_ANSWER;
    }
    uint32_t steps = bl_le16(registers + VOLTAGE) & 0x0FFFU; /* of 2.2 mV */
    if (steps == 0 || bl_le16(registers + CONVERSIONS) == 0) {
        return BL_STC3115_STARTING;
    }
    if (!follow_voltage(steps, registers + CHARGE)) {
        return BL_STC3115_NO_ANSWER;
    }
    uint32_t percent = (bl_le16(registers + CHARGE) + CHARGE_PER_PERCENT / 2U) / CHARGE_PER_PERCENT;
    reading->millivolts = (uint16_t)((steps * 22 + 5) / 10);
    reading->percent = (uint8_t)(percent < 100 ? percent : 100);
    return BL_STC3115_OK;
}
