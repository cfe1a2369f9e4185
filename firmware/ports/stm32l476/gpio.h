/* Pins. Those that nothing sets up stay analog, which draws the least. */
#ifndef BL_GPIO_H
#define BL_GPIO_H

#include <stdbool.h>

#include "registers.h"

typedef uint8_t bl_pin;
#define BL_PIN(port, number) ((bl_pin)(((port) - 'A') * 16 + (number)))

/* A mode, and any of the options after it. */
enum {
    BL_PIN_INPUT = 0,
    BL_PIN_OUTPUT = 1,
    BL_PIN_ALTERNATE = 2,
    BL_PIN_ANALOG = 3,
    BL_PIN_PULL_UP = 1 << 2,
    BL_PIN_PULL_DOWN = 2 << 2,
    BL_PIN_OPEN_DRAIN = 1 << 4,
    BL_PIN_HIGH = 1 << 5, /* an output's first level */
    BL_PIN_FAST = 1 << 6  /* for clocks of some megahertz */
};
#define BL_PIN_FUNCTION(number) (BL_PIN_ALTERNATE | (uint32_t)(number) << 8)

static inline gpio_registers *bl_pin_port(bl_pin pin) {
    return (gpio_registers *)((uintptr_t)GPIOA + pin / 16U * ((uintptr_t)GPIOB - (uintptr_t)GPIOA));
}

/* The pin's bit in its port's registers, and in the EXTI's. */
static inline uint32_t bl_pin_bit(bl_pin pin) {
    return 1U << pin % 16U;
}

static inline void bl_pin_write(bl_pin pin, bool high) {
    bl_pin_port(pin)->BSRR = bl_pin_bit(pin) << (high ? 0 : 16);
}

static inline bool bl_pin_read(bl_pin pin) {
    return (bl_pin_port(pin)->IDR & bl_pin_bit(pin)) != 0;
}

/* Neither of these may be called from an interrupt. */
void bl_pin_set_up(bl_pin pin, uint32_t options);
/* Routes an edge of a pin numbered 0 to 7 to its interrupt. It still needs unmasking in the EXTI.
 */
void bl_pin_watch(bl_pin pin, bool rising);

#endif
