#include "gpio.h"

#include "cortex.h"
#include "system.h"

/* Sets the field numbered `index` in a register of fields that are `bits` wide. */
static void set_field(bl_register *target, uint32_t index, uint32_t bits, uint32_t value) {
    uint32_t mask = (1U << bits) - 1;
    bl_modify(target, mask << (index * bits), (value & mask) << (index * bits));
}

void bl_pin_set_up(bl_pin pin, uint32_t options) {
    gpio_registers *port = bl_pin_port(pin);
    uint32_t number = pin % 16U;
    bl_clock_enable(&RCC->AHB2ENR, RCC_AHB2ENR_GPIOAEN << pin / 16U);
    bl_pin_write(pin, (options & BL_PIN_HIGH) != 0);
    set_field(&port->OTYPER, number, 1, (options & BL_PIN_OPEN_DRAIN) != 0);
    set_field(&port->OSPEEDR, number, 2, options & BL_PIN_FAST ? 2 : 0);
    set_field(&port->PUPDR, number, 2, options / BL_PIN_PULL_UP);
    if (options & BL_PIN_ALTERNATE) {
        set_field(number < 8 ? &port->AFRL : &port->AFRH, number % 8, 4, options >> 8);
    }
    set_field(&port->MODER, number, 2, options); /* last, so that the pin does not glitch */
}

void bl_pin_watch(bl_pin pin, bool rising) {
    uint32_t line = pin % 16U;
    bl_clock_enable(&RCC->APB2ENR, RCC_APB2ENR_SYSCFGEN);
    set_field(line < 4 ? &SYSCFG->EXTICR1 : &SYSCFG->EXTICR2, line % 4, 4, pin / 16U);
    *(rising ? &EXTI->RTSR1 : &EXTI->FTSR1) |= bl_pin_bit(pin);
    bl_irq_enable(line < 5 ? IRQ_EXTI0 + line : IRQ_EXTI9_5);
}
