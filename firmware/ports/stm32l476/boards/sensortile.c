/* SensorTile (STEVAL-STLCS01V1) on its cradle (STLCR01V1). */
#include "../board.h"
#include "../cortex.h"
#include "../i2c.h"
#include "bus.h"
#include "schema.h"
#include "sensortile_card.h"
#include "sensortile_sensor.h"

BL_NAME_THE_IMAGE(sensortile);

const bl_board_layout bl_board = {
    .name = "SensorTile",
    .id = BL_BOARD_SENSORTILE,
    .sensor_is_three_wire = true,
    .has_gauge = true,
    .led = BL_PIN('G', 12),
    .radio = {.clock = BL_PIN('A', 5),
              .miso = BL_PIN('A', 6),
              .mosi = BL_PIN('A', 7),
              .select = BL_PIN('B', 2),
              .reset = BL_PIN('H', 0),
              .irq = BL_PIN('C', 5)},
    .wire = {.uart = UART5,
             .enable = RCC_APB1ENR1_UART5EN,
             .irq = IRQ_UART5,
             .function = 8,
             .on_usb_socket = true,
             .tx = BL_PIN('C', 12),
             .rx = BL_PIN('D', 2)},
};

/* The cradle has no pull-ups on this bus, and the processor's are too weak for 400 kHz. */
static const bl_i2c gauge = {.registers = I2C3,
                             .enable = RCC_APB1ENR1_I2C3EN,
                             .timing = BL_I2C_100_KHZ,
                             .clock = BL_PIN('C', 0),
                             .data = BL_PIN('C', 1),
                             .device = 0x70,
                             .dma_channel = 3};

void bl_board_start(void) {
    /* The microphone is always powered. With its clock held low, it stays powered down. */
    bl_pin_set_up(BL_PIN('C', 2), BL_PIN_OUTPUT);
    /* The cradle's green LED draws current into SWCLK's pull-down. Without that pin a probe can
     * attach only under reset, so it stays with a debugger that is already there. */
    if (!(DEBUG_DHCSR & DEBUG_DHCSR_ENABLED)) {
        bl_pin_set_up(BL_PIN('A', 14), BL_PIN_ANALOG);
    }
    bl_three_wire_start();
    bl_card_bus_start();
    bl_i2c_start(&gauge);
}

bool bl_gauge_bus_read(uint8_t address, uint8_t *bytes, uint32_t count) {
    return bl_i2c_read(&gauge, address, bytes, count);
}

bool bl_gauge_bus_write(uint8_t address, const uint8_t *bytes, uint32_t count) {
    return bl_i2c_write(&gauge, address, bytes, count);
}
