/* A full-duplex SPI master in mode 0, one byte at a time. */
#ifndef BL_SPI_H
#define BL_SPI_H

#include "registers.h"

#define BL_SPI_MASTER (SPI_CR1_MSTR | SPI_CR1_SSM | SPI_CR1_SSI)
#define BL_SPI_BYTES (BL_BITS(SPI_CR2_DS, 7) | SPI_CR2_FRXTH)
#define BL_SPI_FIFO_BYTES 4U

/* The processor's clock divided by 2 << value. */
enum { BL_SPI_8_MHZ = 0, BL_SPI_4_MHZ = 1, BL_SPI_2_MHZ = 2, BL_SPI_250_KHZ = 5 };

/* A wider access to the data register would move two bytes. */
static inline volatile uint8_t *bl_spi_data(spi_registers *spi) {
    return (volatile uint8_t *)&spi->DR;
}

/* The peripheral is on only between these, as Stop 2 requires. While it is off, a pull-down must
 * hold the clock pin. */
void bl_spi_open(spi_registers *spi, uint32_t speed);
void bl_spi_close(spi_registers *spi);
/* Returns 0xFF, like an absent chip, if the peripheral is stuck. */
uint8_t bl_spi_exchange(spi_registers *spi, uint8_t byte);

#endif
