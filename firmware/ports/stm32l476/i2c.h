/* An I2C master for one device with 8-bit register addresses. */
#ifndef BL_I2C_H
#define BL_I2C_H

#include "gpio.h"

/* TIMINGR for a 16 MHz clock. */
#define BL_I2C_100_KHZ 0x30420F13U
#define BL_I2C_400_KHZ 0x10320309U
#define BL_I2C_MOST_BYTES 254U

typedef struct {
    i2c_registers *registers;
    uint32_t enable; /* in RCC_APB1ENR1 */
    uint32_t timing;
    bl_pin clock, data;
    uint8_t device; /* 7 bits */
    uint8_t dma_channel;
} bl_i2c;

void bl_i2c_start(const bl_i2c *bus);

/* Move 1 to BL_I2C_MOST_BYTES bytes. After a failure the bus has been freed for another try. */
bool bl_i2c_read(const bl_i2c *bus, uint8_t address, uint8_t *bytes, uint32_t count);
bool bl_i2c_write(const bl_i2c *bus, uint8_t address, const uint8_t *bytes, uint32_t count);

#endif
