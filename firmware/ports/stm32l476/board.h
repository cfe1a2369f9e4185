/* What differs between boards. Each has a file in boards/, which also defines the sensor's and the
 * gauge's functions of bus.h. */
#ifndef BL_BOARD_H
#define BL_BOARD_H

#include "gpio.h"

typedef struct {
    const char *name;
    uint8_t id; /* BL_BOARD_* */
    bool sensor_is_three_wire;
    bool has_gauge;
    bl_pin led; /* lit when high */
    struct {
        bl_pin clock, miso, mosi, select, reset;
        bl_pin irq; /* numbered 0, or 5 to 7 */
    } radio;        /* on SPI1 */
    struct {
        usart_registers *uart;
        uint32_t enable; /* in RCC_APB1ENR1 */
        uint8_t irq, function;
        bool on_usb_socket; /* the two pins are also a USB socket's data lines */
        bl_pin tx;
        bl_pin rx; /* numbered 2 or 3 */
    } wire;
} bl_board_layout;

extern const bl_board_layout bl_board;

/* Makes the pins safe, with the LED off, and sets up the sensor's and the gauge's buses. */
void bl_board_start(void);

/* Leaves a symbol in the ELF file, by which tools know its board. */
#define BL_NAME_THE_IMAGE(board) __asm__(".global bl_board_" #board "\n.set bl_board_" #board ", 1")

#endif
