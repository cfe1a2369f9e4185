/* Receiving on one wire, SPI2 clocks for as long as it is on, and a byte too many from the FIFO
 * shifts the axes. Driving the pins by hand is exact, but would cost more instructions than the
 * whole analysis. So registers go by hand, and a burst goes by DMA, asleep, until it is a few bytes
 * short. What SPI2 took in while it was stopping is counted, and the rest is clocked by hand.
 */
#include "sensortile_sensor.h"

#include "../dma.h"
#include "../gpio.h"
#include "../spi.h"
#include "../system.h"
#include "bus.h"

#define RECEIVE_ONLY                                                                               \
    (BL_SPI_MASTER | SPI_CR1_BIDIMODE | SPI_CR1_CPOL | SPI_CR1_CPHA |                              \
     BL_BITS(SPI_CR1_BR, BL_SPI_2_MHZ))

enum { SELECT = 12, CLOCK = 13, DATA = 15 }; /* of port B */
enum { READ = 0x80, BYTE_US = 4 };
enum { SHORT_BY = 4 /* what SPI2's own FIFO holds */, SHORTEST_BURST = 12 };

static const bl_dma_source spi2 = {.channel = 4,
                                   .request = 1,
                                   .data = &SPI2->DR,
                                   .control = &SPI2->CR1,
                                   .running = RECEIVE_ONLY | SPI_CR1_SPE,
                                   .stopped = RECEIVE_ONLY};

void bl_three_wire_start(void) {
    const uint32_t line = BL_PIN_HIGH | BL_PIN_FAST | BL_PIN_PULL_UP;
    bl_pin_set_up(BL_PIN('B', SELECT), BL_PIN_OUTPUT | BL_PIN_HIGH);
    bl_clock_enable(&RCC->APB1ENR1, RCC_APB1ENR1_SPI2EN);
    SPI2->CR1 = RECEIVE_ONLY;
    SPI2->CR2 = BL_SPI_BYTES | SPI_CR2_RXDMAEN;
    /* The pins remember SPI2 as their function, so that a change of mode is all it takes later. */
    bl_pin_set_up(BL_PIN('B', CLOCK), BL_PIN_FUNCTION(5) | line);
    bl_pin_set_up(BL_PIN('B', CLOCK), BL_PIN_OUTPUT | line);
    bl_pin_set_up(BL_PIN('B', DATA), BL_PIN_FUNCTION(5) | line);
    bl_pin_set_up(BL_PIN('B', DATA), BL_PIN_INPUT | line);
}

static void set_modes(uint32_t clock, uint32_t data) {
    bl_modify(&GPIOB->MODER, 3U << 2 * CLOCK | 3U << 2 * DATA,
              clock << 2 * CLOCK | data << 2 * DATA);
}

#define SET(pin) (1U << (pin))
#define CLEAR(pin) (1U << 16 << (pin))

/* Mode 3: data changes as the clock falls, and is read as it rises. */
static void send(uint32_t byte) {
    for (uint32_t bit = 0x80; bit != 0; bit >>= 1) {
        GPIOB->BSRR = CLEAR(CLOCK) | (byte & bit ? SET(DATA) : CLEAR(DATA));
        __asm__ volatile("nop"); /* at most 10 MHz */
        GPIOB->BSRR = SET(CLOCK);
    }
}

static void receive(uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t byte = 0;
#pragma GCC unroll 8
        for (uint32_t bit = 0; bit < 8; bit++) {
            GPIOB->BSRR = CLEAR(CLOCK);
            __asm__ volatile("nop"); /* at most 10 MHz, and 50 ns for the sensor to answer */
            GPIOB->BSRR = SET(CLOCK);
            byte = byte << 1 | (GPIOB->IDR >> DATA & 1U);
        }
        bytes[i] = (uint8_t)byte;
    }
}

/* Receives all but at most SHORT_BY of `count` bytes and returns how many, or 0 if any was lost. */
static uint32_t burst(uint8_t *bytes, uint32_t count) {
    uint32_t received = count - SHORT_BY;
    set_modes(BL_PIN_ALTERNATE, BL_PIN_ALTERNATE);
    bool whole = bl_dma_receive(&spi2, bytes, received);
    bl_spin_us(2 * BYTE_US); /* the byte under way is finished, and perhaps one more */
    whole = whole && !(SPI2->SR & SPI_SR_OVR);
    for (uint32_t left = SHORT_BY; left > 0 && (SPI2->SR & SPI_SR_RXNE); left--) {
        bytes[received++] = *bl_spi_data(SPI2);
    }
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);
    return whole ? received : 0;
}

static void begin(uint32_t command) {
    GPIOB->BSRR = CLEAR(SELECT);
    set_modes(BL_PIN_OUTPUT, BL_PIN_OUTPUT);
    send(command);
}

bool bl_sensor_bus_read(uint8_t address, uint8_t *bytes, uint32_t count) {
    begin(READ | address);
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);
    uint32_t received = count < SHORTEST_BURST ? 0 : burst(bytes, count);
    bool whole = count < SHORTEST_BURST || received != 0;
    if (whole) {
        receive(bytes + received, count - received);
    }
    GPIOB->BSRR = SET(SELECT);
    return whole;
}

bool bl_sensor_bus_write(uint8_t address, uint8_t value) {
    begin(address);
    send(value);
    GPIOB->BSRR = SET(SELECT);
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);
    return true;
}
