#include "spi.h"

#include "system.h"

/* A byte at the slowest speed is 512 cycles. */
enum { POLLS = 500 };

void bl_spi_open(spi_registers *spi, uint32_t speed) {
    uint32_t settings = BL_SPI_MASTER | BL_BITS(SPI_CR1_BR, speed);
    spi->CR1 = settings;
    spi->CR2 = BL_SPI_BYTES;
    spi->CR1 = settings | SPI_CR1_SPE;
}

void bl_spi_close(spi_registers *spi) {
    (void)bl_spin_until(&spi->SR, SPI_SR_BSY, 0);
    spi->CR1 &= ~SPI_CR1_SPE;
}

uint8_t bl_spi_exchange(spi_registers *spi, uint8_t byte) {
    *bl_spi_data(spi) = byte;
    for (uint32_t polls = POLLS; polls > 0; polls--) {
        if (spi->SR & SPI_SR_RXNE) {
            return *bl_spi_data(spi);
        }
    }
    return 0xFF;
}
