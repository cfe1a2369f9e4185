#include "radio_bus.h"

#include "board.h"
#include "bus.h"
#include "spi.h"
#include "system.h"

void bl_radio_bus_start(void) {
    const uint32_t spi_pin = BL_PIN_FUNCTION(5) | BL_PIN_FAST | BL_PIN_PULL_DOWN;
    bl_pin_set_up(bl_board.radio.reset, BL_PIN_OUTPUT);
    bl_pin_set_up(bl_board.radio.select, BL_PIN_OUTPUT | BL_PIN_HIGH);
    /* If this line is high as the reset ends, the radio starts its updater and not its stack. */
    bl_pin_set_up(bl_board.radio.irq, BL_PIN_INPUT | BL_PIN_PULL_DOWN);
    bl_clock_enable(&RCC->APB2ENR, RCC_APB2ENR_SPI1EN);
    bl_pin_set_up(bl_board.radio.clock, spi_pin);
    bl_pin_set_up(bl_board.radio.miso, spi_pin);
    bl_pin_set_up(bl_board.radio.mosi, spi_pin);
    bl_pin_watch(bl_board.radio.irq, true);
    EXTI->IMR1 |= bl_pin_bit(bl_board.radio.irq);
}

void bl_radio_edge_handler(void) {
    EXTI->PR1 = bl_pin_bit(bl_board.radio.irq);
    bl_wake();
}

void bl_radio_bus_select(bool selected) {
    if (selected) {
        bl_spi_open(SPI1, BL_SPI_4_MHZ);
        bl_pin_write(bl_board.radio.select, false);
    } else {
        bl_pin_write(bl_board.radio.select, true);
        bl_spi_close(SPI1);
    }
}

uint8_t bl_radio_bus_exchange(uint8_t byte) {
    return bl_spi_exchange(SPI1, byte);
}

void bl_radio_bus_reset(bool held) {
    bl_pin_write(bl_board.radio.reset, !held);
}

bool bl_radio_bus_irq(void) {
    return bl_pin_read(bl_board.radio.irq);
}

bool bl_radio_bus_wait(uint32_t ms) {
    bl_timer_start(ms);
    while (!bl_radio_bus_irq() && bl_timer_sleep()) {
    }
    bl_timer_stop();
    return bl_radio_bus_irq();
}
