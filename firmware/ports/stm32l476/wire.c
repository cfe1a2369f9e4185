#include "wire.h"

#include "board.h"
#include "cortex.h"
#include "system.h"

#define RUNNING (USART_CR1_UE | USART_CR1_RE | USART_CR1_TE | USART_CR1_RXNEIE)

enum { BAUD = 115200, AWAKE_S = 10, OUTBOX_BYTES = 64, ROOM_MS = 100 };

bl_inbox bl_wire_inbox;

static volatile struct {
    uint32_t written;
    uint32_t sent;
    uint8_t bytes[OUTBOX_BYTES];
} outbox;

static volatile uint32_t awake_s;
static bool driving;

static void wake_up(void) {
    if (awake_s == 0) {
        EXTI->IMR1 &= ~bl_pin_bit(bl_board.wire.rx);
        bl_board.wire.uart->CR1 = RUNNING;
    }
    awake_s = AWAKE_S;
}

/* A pull-up on a USB data line announces a device, so there the receive pin is pulled down, as a
 * USB host pulls it. A serial adapter drives it high. */
static uint32_t receive_pull(void) {
    return bl_board.wire.on_usb_socket ? BL_PIN_PULL_DOWN : BL_PIN_PULL_UP;
}

/* The transmit pin is driven only once there is something to send, so that it does not conflict
 * with a computer that is charging the belt. */
static void drive(bool driven) {
    const uint32_t idle = bl_board.wire.on_usb_socket ? BL_PIN_ANALOG : BL_PIN_PULL_UP;
    bl_pin_set_up(bl_board.wire.tx, driven ? BL_PIN_FUNCTION(bl_board.wire.function) : idle);
    driving = driven;
}

void bl_wire_start(void) {
    bl_clock_enable(&RCC->APB1ENR1, bl_board.wire.enable);
    bl_board.wire.uart->BRR = (BL_CPU_HZ + BAUD / 2) / BAUD;
    drive(false);
    bl_pin_set_up(bl_board.wire.rx, BL_PIN_FUNCTION(bl_board.wire.function) | receive_pull());
    bl_pin_watch(bl_board.wire.rx, false);
    wake_up();
    bl_irq_enable(bl_board.wire.irq);
}

void bl_wire_tick(void) {
    if (awake_s == 0) {
        return;
    }
    bl_interrupts_off();
    if (--awake_s == 0) {
        drive(false);
        bl_board.wire.uart->CR1 = 0;
        outbox.sent = outbox.written;
        EXTI->PR1 = bl_pin_bit(bl_board.wire.rx);
        EXTI->IMR1 |= bl_pin_bit(bl_board.wire.rx);
    }
    bl_interrupts_on();
}

bool bl_wire_is_awake(void) {
    return awake_s != 0;
}

static bool has_room(void) {
    return outbox.written - outbox.sent < OUTBOX_BYTES;
}

static void transmit(void) {
    bl_interrupts_off();
    wake_up();
    bl_board.wire.uart->CR1 = RUNNING | USART_CR1_TXEIE;
    bl_interrupts_on();
}

static bool await_room(void) {
    transmit();
    bl_timer_start(ROOM_MS);
    while (!has_room() && bl_timer_sleep()) {
    }
    bl_timer_stop();
    return has_room();
}

bool bl_wire_send(const uint8_t *bytes, uint32_t count) {
    if (!driving) {
        drive(true);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (!has_room() && !await_room()) {
            return false;
        }
        outbox.bytes[outbox.written % OUTBOX_BYTES] = bytes[i];
        outbox.written++;
    }
    transmit();
    return true;
}

void bl_wire_handler(void) {
    usart_registers *uart = bl_board.wire.uart;
    uint32_t status = uart->ISR;
    /* Bytes are lost while erasing a page of the first bank stalls the processor. */
    if (status & USART_ISR_ORE) {
        uart->ICR = USART_ICR_ORECF;
    }
    for (uint32_t left = OUTBOX_BYTES; left > 0 && (status & USART_ISR_RXNE); left--) {
        bl_inbox_put(&bl_wire_inbox, (uint8_t)uart->RDR);
        awake_s = AWAKE_S;
        status = uart->ISR;
    }
    while (outbox.sent != outbox.written && (status & USART_ISR_TXE)) {
        uart->TDR = outbox.bytes[outbox.sent % OUTBOX_BYTES];
        outbox.sent++;
        status = uart->ISR;
    }
    if (outbox.sent == outbox.written && awake_s != 0) {
        uart->CR1 = RUNNING;
    }
    bl_wake();
}

void bl_wire_edge_handler(void) {
    EXTI->PR1 = bl_pin_bit(bl_board.wire.rx);
    wake_up();
    bl_wake();
}
