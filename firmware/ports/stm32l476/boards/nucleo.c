/* NUCLEO-L476RG with the IKS01A2 and IDB05A1 shields. It has no battery and no card. */
#include "../board.h"
#include "../i2c.h"
#include "bus.h"
#include "port.h"
#include "schema.h"

BL_NAME_THE_IMAGE(nucleo);

const bl_board_layout bl_board = {
    .name = "NUCLEO-L476RG",
    .id = BL_BOARD_NUCLEO,
    .led = BL_PIN('A', 5),
    .radio = {.clock = BL_PIN('B', 3),
              .miso = BL_PIN('A', 6),
              .mosi = BL_PIN('A', 7),
              .select = BL_PIN('A', 1),
              .reset = BL_PIN('A', 8),
              .irq = BL_PIN('A', 0)},
    .wire = {.uart = USART2,
             .enable = RCC_APB1ENR1_USART2EN,
             .irq = IRQ_USART2,
             .function = 7,
             .tx = BL_PIN('A', 2),
             .rx = BL_PIN('A', 3)},
};

static const bl_i2c sensor = {.registers = I2C1,
                              .enable = RCC_APB1ENR1_I2C1EN,
                              .timing = BL_I2C_400_KHZ,
                              .clock = BL_PIN('B', 8),
                              .data = BL_PIN('B', 9),
                              .device = 0x6B,
                              .dma_channel = 7};

void bl_board_start(void) {
    bl_pin_set_up(bl_board.led, BL_PIN_OUTPUT);
    bl_i2c_start(&sensor);
}

/* Only the FIFO is read at such length, and each piece of it starts at the same address. */
bool bl_sensor_bus_read(uint8_t address, uint8_t *bytes, uint32_t count) {
    for (; count > BL_I2C_MOST_BYTES; count -= BL_I2C_MOST_BYTES, bytes += BL_I2C_MOST_BYTES) {
        if (!bl_i2c_read(&sensor, address, bytes, BL_I2C_MOST_BYTES)) {
            return false;
        }
    }
    return bl_i2c_read(&sensor, address, bytes, count);
}

bool bl_sensor_bus_write(uint8_t address, uint8_t value) {
    return bl_i2c_write(&sensor, address, &value, 1);
}

bool bl_gauge_bus_read(uint8_t address, uint8_t *bytes, uint32_t count) {
    (void)address, (void)bytes, (void)count;
    return false;
}

bool bl_gauge_bus_write(uint8_t address, const uint8_t *bytes, uint32_t count) {
    (void)address, (void)bytes, (void)count;
    return false;
}

uint8_t bl_port_card_create(bl_port *port, uint16_t series, const uint8_t *title, uint32_t *room) {
    (void)port, (void)series, (void)title, (void)room;
    return BL_CARD_MISSING;
}

uint8_t bl_port_card_write(bl_port *port, const uint8_t *blocks, uint32_t count) {
    (void)port, (void)blocks, (void)count;
    return BL_CARD_MISSING;
}
