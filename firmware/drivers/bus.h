/* What the drivers need from a board. A port defines these, and each returns in bounded time.
 *
 * They are bound by the linker and not through pointers, so the deepest stack can be read from
 * the image.
 */
#ifndef BL_BUS_H
#define BL_BUS_H

#include <stdbool.h>
#include <stdint.h>

/* Milliseconds, good to 4 ms. It wraps, and setting the belt's clock does not move it. */
uint32_t bl_uptime_ms(void);
/* Sleeps for 1 to 1,000 ms. */
void bl_delay_ms(uint32_t ms);

/* Whether the uptime `now_ms` is at or past `due_ms`, for times within 24 days of each other. */
static inline bool bl_reached(uint32_t now_ms, uint32_t due_ms) {
    return now_ms - due_ms < 0x80000000U;
}

/* The accelerometer's and the gauge's registers. False means that the bus saw a failure; SPI
 * cannot see a missing chip, and reads all ones or all zeros. */
bool bl_sensor_bus_read(uint8_t address, uint8_t *bytes, uint32_t count);
bool bl_sensor_bus_write(uint8_t address, uint8_t value);
bool bl_gauge_bus_read(uint8_t address, uint8_t *bytes, uint32_t count);
bool bl_gauge_bus_write(uint8_t address, const uint8_t *bytes, uint32_t count);

/* The radio's SPI and its two other wires. */
void bl_radio_bus_select(bool selected);
uint8_t bl_radio_bus_exchange(uint8_t byte);
void bl_radio_bus_reset(bool held);
bool bl_radio_bus_irq(void);
/* Sleeps until the IRQ line is high, for 1 to 1,000 ms at most, and returns the line. */
bool bl_radio_bus_wait(uint32_t ms);

/* The card's SPI, in mode 0: at most 400 kHz unless `fast`. The card is selected between calls. */
void bl_card_bus_open(bool fast);
void bl_card_bus_close(void);
void bl_card_bus_select(bool selected);
uint8_t bl_card_bus_exchange(uint8_t byte);

#endif
