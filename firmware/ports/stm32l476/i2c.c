#include "i2c.h"

#include "dma.h"
#include "system.h"

/* A bus error is no failure. A master reports it falsely, and the transfer goes on unharmed (ES0250
 * 2.20.4). Its flag is cleared with the others, at the end of the transfer. */
#define FAILURES (I2C_ISR_NACKF | I2C_ISR_ARLO)
#define LINE (BL_PIN_OPEN_DRAIN | BL_PIN_PULL_UP | BL_PIN_HIGH)

/* Two bytes at 100 kHz are 2,900 cycles, and a poll takes at least 5. */
enum { POLLS = 5000 };
enum { HALF_BIT_US = 5, DMA_REQUEST = 3 };

static void hold(bl_pin pin, bool high) {
    bl_pin_write(pin, high);
    bl_spin_us(HALF_BIT_US);
}

/* A device cut off inside a byte, by our reset or a glitch, holds the data line low until it has
 * been clocked to the end of that byte. */
static void free_the_bus(const bl_i2c *bus) {
    bl_pin_set_up(bus->data, BL_PIN_OUTPUT | LINE);
    bl_pin_set_up(bus->clock, BL_PIN_OUTPUT | LINE);
    bl_spin_us(HALF_BIT_US);
    for (uint32_t pulses = 0; pulses < 9 && !bl_pin_read(bus->data); pulses++) {
        hold(bus->clock, false);
        hold(bus->clock, true);
    }
    bl_pin_set_up(bus->clock, BL_PIN_FUNCTION(4) | LINE);
    bl_pin_set_up(bus->data, BL_PIN_FUNCTION(4) | LINE);
}

void bl_i2c_start(const bl_i2c *bus) {
    bl_clock_enable(&RCC->APB1ENR1, bus->enable);
    bus->registers->TIMINGR = bus->timing;
    free_the_bus(bus);
}

static bool await(const i2c_registers *i2c, uint32_t flag) {
    for (uint32_t polls = POLLS; polls > 0; polls--) {
        uint32_t status = i2c->ISR;
        if (status & (flag | FAILURES)) {
            return !(status & FAILURES);
        }
    }
    return false;
}

static bool put(i2c_registers *i2c, uint8_t byte) {
    if (!await(i2c, I2C_ISR_TXIS)) {
        return false;
    }
    i2c->TXDR = byte;
    return true;
}

static void begin(const bl_i2c *bus, uint32_t options, uint32_t count) {
    bus->registers->CR1 = I2C_CR1_PE | (options & I2C_CR2_RD_WRN ? I2C_CR1_RXDMAEN : 0);
    bus->registers->CR2 = BL_BITS(I2C_CR2_SADD, bus->device << 1) | BL_BITS(I2C_CR2_NBYTES, count) |
                          I2C_CR2_START | options;
}

/* Turning the peripheral off clears its flags and its state, and Stop 2 requires it. */
static bool finish(const bl_i2c *bus, bool done) {
    done = done && await(bus->registers, I2C_ISR_STOPF);
    if (!done) {
        bl_spin_us(4 * HALF_BIT_US); /* time for the STOP that follows a NACK */
    }
    bus->registers->CR1 = 0;
    if (!done) {
        free_the_bus(bus);
    }
    return done;
}

bool bl_i2c_read(const bl_i2c *bus, uint8_t address, uint8_t *bytes, uint32_t count) {
    i2c_registers *i2c = bus->registers;
    begin(bus, 0, 1);
    if (!put(i2c, address) || !await(i2c, I2C_ISR_TC)) {
        return finish(bus, false);
    }
    const bl_dma_channel channel = {.number = bus->dma_channel, .request = DMA_REQUEST};
    bl_dma_receive(channel, &i2c->RXDR, bytes, count);
    begin(bus, I2C_CR2_RD_WRN | I2C_CR2_AUTOEND, count);
    const bool received = bl_dma_wait(channel);
    (void)bl_dma_stop(channel);
    return finish(bus, received);
}

bool bl_i2c_write(const bl_i2c *bus, uint8_t address, const uint8_t *bytes, uint32_t count) {
    begin(bus, I2C_CR2_AUTOEND, 1 + count);
    bool taken = put(bus->registers, address);
    for (uint32_t i = 0; taken && i < count; i++) {
        taken = put(bus->registers, bytes[i]);
    }
    return finish(bus, taken);
}
