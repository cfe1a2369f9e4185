/* With one data wire, SPI2 clocks for as long as it is enabled, and one byte too many from the FIFO
 * shifts the axes. Clocking by GPIO is exact, but would cost a third of the belt's instructions.
 *
 * So commands and registers go by GPIO, and FIFO bursts by SPI2 and DMA. Hardware ends a burst:
 * TIM6 counts the same clock as SPI2, and its DMA request disables SPI2 one byte early. No
 * interrupt handler has a deadline. The bytes that arrived are counted, and GPIO clocks the rest.
 */
#include "sensortile_sensor.h"

#include "../cortex.h"
#include "../dma.h"
#include "../gpio.h"
#include "../spi.h"
#include "../system.h"
#include "bus.h"

#define RECEIVE_ONLY                                                                               \
    (BL_SPI_MASTER | SPI_CR1_BIDIMODE | SPI_CR1_CPOL | SPI_CR1_CPHA |                              \
     BL_BITS(SPI_CR1_BR, BL_SPI_2_MHZ))
#define SET(pin) (1U << (pin))
#define CLEAR(pin) (1U << 16 << (pin))
#define SELECT BL_PIN('B', 12)

enum { CLOCK = 13, DATA = 15 }; /* of port B */
enum { READ = 0x80, BYTE_CYCLES = 8 * (2 << BL_SPI_2_MHZ), BYTE_US = 4, SENSOR_BOOT_MS = 20 };
enum { SHORTEST_BURST = 12, LONGEST_BURST = 0x10000 / BYTE_CYCLES /* TIM6 has 16 bits */ };

static const bl_dma_channel spi2_received = {.number = 4, .request = 1};
static const bl_dma_channel tim6_expired = {.number = 3, .request = 6};

/* The unused sensors on the same two wires. While deselected they listen for I2C, and one that
 * hears its address pulls the data line low. Each gets one register write. */
static const struct {
    bl_pin select;
    uint8_t address, value;
} idle_sensors[] = {
    {BL_PIN('A', 3), 0x11, 0x18}, /* LPS22HB: I2C_DIS, and IF_ADD_INC as at reset */
    {BL_PIN('B', 1), 0x62, 0x20}, /* LSM303AGR magnetometer: I2C_DIS */
    {BL_PIN('C', 4), 0x23, 0x01}, /* LSM303AGR accelerometer: three-wire SPI; it has no I2C_DIS */
};
#define IDLE_SENSORS (sizeof idle_sensors / sizeof idle_sensors[0])

static void set_modes(uint32_t clock, uint32_t data) {
    bl_modify(&GPIOB->MODER, 3U << 2 * CLOCK | 3U << 2 * DATA,
              clock << 2 * CLOCK | data << 2 * DATA);
}

/* SPI mode 3. Data changes only while the clock is low: data that falls while the clock is high is
 * an I2C START. */
static void send(uint32_t byte) {
    for (uint32_t bit = 0x80; bit != 0; bit >>= 1) {
        GPIOB->BSRR = CLEAR(CLOCK);
        GPIOB->BSRR = byte & bit ? SET(DATA) : CLEAR(DATA);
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

/* Receives up to `count` bytes, normally all but one. Returns how many, or 0 if any was lost. */
static uint32_t burst(uint8_t *bytes, uint32_t count) {
    const uint32_t disabled = RECEIVE_ONLY;
    SPI2->CR2 = BL_SPI_BYTES | SPI_CR2_RXDMAEN;
    bl_dma_receive(spi2_received, &SPI2->DR, bytes, count);
    bl_dma_store(tim6_expired, &SPI2->CR1, &disabled);
    /* The middle of the last byte but one. SPI2 finishes the byte that it has begun. */
    TIM6->ARR = (count - 1U) * BYTE_CYCLES - BYTE_CYCLES / 2;
    set_modes(BL_PIN_ALTERNATE, BL_PIN_ALTERNATE);

    bl_interrupts_off(); /* the two must start together */
    TIM6->CR1 = TIM_CR1_OPM | TIM_CR1_CEN;
    SPI2->CR1 = RECEIVE_ONLY | SPI_CR1_SPE;
    bl_interrupts_on();

    const bool ended = bl_dma_wait(tim6_expired);
    SPI2->CR1 = RECEIVE_ONLY; /* in case it has not */
    bl_spin_us(2 * BYTE_US);  /* BSY is unreliable once SPI2 is disabled (ES0250 2.23.1) */
    (void)bl_dma_stop(tim6_expired);
    const uint32_t missing = bl_dma_stop(spi2_received);
    SPI2->CR2 = BL_SPI_BYTES;
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);

    /* A byte that DMA did not take is one too many. Reading DR and then SR clears an overrun. */
    bool exact = ended;
    for (uint32_t left = BL_SPI_FIFO_BYTES; left > 0 && (SPI2->SR & SPI_SR_RXNE); left--) {
        (void)*bl_spi_data(SPI2);
        exact = false;
    }
    return exact && !(SPI2->SR & SPI_SR_OVR) ? count - missing : 0;
}

static void begin(bl_pin select, uint32_t command) {
    bl_pin_write(select, false);
    GPIOB->BSRR = CLEAR(CLOCK);
    set_modes(BL_PIN_OUTPUT, BL_PIN_OUTPUT);
    send(command);
}

static void write_register(bl_pin select, uint8_t address, uint8_t value) {
    begin(select, address);
    send(value);
    bl_pin_write(select, true);
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);
}

void bl_three_wire_start(void) {
    const uint32_t line = BL_PIN_HIGH | BL_PIN_FAST | BL_PIN_PULL_UP;
    bl_pin_set_up(SELECT, BL_PIN_OUTPUT | BL_PIN_HIGH);
    for (uint32_t i = 0; i < IDLE_SENSORS; i++) { /* the board has no pull-ups on the selects */
        bl_pin_set_up(idle_sensors[i].select, BL_PIN_OUTPUT | BL_PIN_HIGH);
    }
    bl_clock_enable(&RCC->APB1ENR1, RCC_APB1ENR1_SPI2EN | RCC_APB1ENR1_TIM6EN);
    SPI2->CR1 = RECEIVE_ONLY;
    SPI2->CR2 = BL_SPI_BYTES;
    TIM6->DIER = TIM_DIER_UDE;
    /* The pins keep SPI2 as their alternate function, so later only their mode has to change. */
    bl_pin_set_up(BL_PIN('B', CLOCK), BL_PIN_FUNCTION(5) | line);
    bl_pin_set_up(BL_PIN('B', CLOCK), BL_PIN_OUTPUT | line);
    bl_pin_set_up(BL_PIN('B', DATA), BL_PIN_FUNCTION(5) | line);
    bl_pin_set_up(BL_PIN('B', DATA), BL_PIN_INPUT | line);

    bl_delay_ms(SENSOR_BOOT_MS);
    for (uint32_t i = 0; i < IDLE_SENSORS; i++) {
        write_register(idle_sensors[i].select, idle_sensors[i].address, idle_sensors[i].value);
    }
}

bool bl_sensor_bus_read(uint8_t address, uint8_t *bytes, uint32_t count) {
    begin(SELECT, READ | address);
    set_modes(BL_PIN_OUTPUT, BL_PIN_INPUT);
    const bool by_dma = count >= SHORTEST_BURST && count <= LONGEST_BURST;
    const uint32_t received = by_dma ? burst(bytes, count) : 0;
    const bool whole = !by_dma || received != 0;
    if (whole) {
        receive(bytes + received, count - received);
    }
    bl_pin_write(SELECT, true);
    return whole;
}

bool bl_sensor_bus_write(uint8_t address, uint8_t value) {
    write_register(SELECT, address, value);
    return true;
}
