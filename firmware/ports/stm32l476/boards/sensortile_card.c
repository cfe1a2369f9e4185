/* The cradle's microSD socket, on SPI3. */
#include "sensortile_card.h"

#include "../belt.h"
#include "../board.h"
#include "../spi.h"
#include "../system.h"
#include "bus.h"
#include "fat/fat.h"

_Static_assert(BL_BLOCK_BYTES == BL_SD_BLOCK_BYTES, "a block of the capture is one of the card");

static bl_sd card;
static bl_fat_extent file;

/* The LED's pin is also the card's select. Left high, as a select would be, it would light the LED
 * and empty the battery in two days. So it rests low, and the pull-down holds the clock still. The
 * cradle has no pull-ups of its own. */
void bl_card_bus_start(void) {
    const uint32_t spi_pin = BL_PIN_FUNCTION(6) | BL_PIN_FAST;
    PWR->CR2 |= PWR_CR2_IOSV; /* port G has its own supply */
    bl_pin_set_up(BL_PIN('G', 9), spi_pin | BL_PIN_PULL_DOWN);
    bl_pin_set_up(BL_PIN('G', 10), spi_pin | BL_PIN_PULL_UP);
    bl_pin_set_up(BL_PIN('G', 11), spi_pin | BL_PIN_PULL_UP);
    bl_pin_set_up(bl_board.led, BL_PIN_OUTPUT);
}

void bl_card_bus_open(bool fast) {
    bl_clock_enable(&RCC->APB1ENR1, RCC_APB1ENR1_SPI3EN);
    bl_spi_open(SPI3, fast ? BL_SPI_8_MHZ : BL_SPI_250_KHZ);
}

void bl_card_bus_close(void) {
    bl_spi_close(SPI3);
    RCC->APB1ENR1 &= ~RCC_APB1ENR1_SPI3EN;
}

void bl_card_bus_select(bool selected) {
    bl_pin_write(bl_board.led, !selected);
}

uint8_t bl_card_bus_exchange(uint8_t byte) {
    return bl_spi_exchange(SPI3, byte);
}

static uint8_t state_of_card(void) {
    static const uint8_t states[] = {[BL_SD_OK] = BL_CARD_RECORDING,
                                     [BL_SD_SILENT] = BL_CARD_MISSING,
                                     [BL_SD_SLOW] = BL_CARD_SLOW,
                                     [BL_SD_GARBLED] = BL_CARD_FAILED,
                                     [BL_SD_REFUSED] = BL_CARD_FAILED};
    return states[card.status];
}

uint8_t bl_port_card_create(bl_port *port, uint16_t series, const uint8_t *title, uint32_t *room) {
    const uint32_t utc_s = (uint32_t)((uint64_t)bl_port_clock_ns(port) / 1000000000U);
    card.deadline_ms = port->now_ms + BL_PASS_MS;
    switch (bl_fat_create(&card, series, utc_s, title, &file)) {
    case BL_FAT_UNFORMATTED:
        return BL_CARD_UNFORMATTED;
    case BL_FAT_FULL:
        return BL_CARD_FULL;
    default:
        *room = file.count;
        return state_of_card();
    }
}

uint8_t bl_port_card_write(bl_port *port, const uint8_t *blocks, uint32_t count) {
    if (count > file.count) {
        return BL_CARD_FULL;
    }
    card.deadline_ms = port->now_ms + BL_PASS_MS;
    (void)bl_sd_write(&card, file.first, blocks, count);
    file.first += count;
    file.count -= count;
    return state_of_card();
}
