/* Commands and events over the BlueNRG-MS's SPI, where each transfer begins with a header that
 * tells whether the radio is awake, how much it can take and how much it has to say. */
#include "bluenrg_parts.h"
#include "bus.h"
#include "little_endian.h"

enum { HEADER_WRITE = 0x0A, HEADER_READ = 0x0B, HEADER_READY = 0x02 };
enum { PACKET_COMMAND = 0x01, PACKET_EVENT = 0x04, COMMAND_HEAD = 4, EVENT_HEAD = 3 };

enum {
    QUICK_TRIES = 4, /* what a sleeping radio takes to wake; after them, one try a millisecond */
    TRIES = QUICK_TRIES + 30,
    ANSWER_MS = 1000,
    BOOT_MS = 2000,
    READS_AT_ONCE = 16, /* so that a flood of events cannot hold the caller */
    BYTES_AT_ONCE = 258
};

/* Selects the radio until it can move `least` bytes, and returns how many it can. Returns 0, with
 * the radio deselected and a fault, if it never can. */
static uint32_t begin(bl_bluenrg *radio, uint8_t direction, uint32_t least) {
    for (uint32_t tries = 0; tries < TRIES; tries++) {
        uint8_t reply[5];
        bl_radio_bus_select(true);
        for (uint32_t i = 0; i < sizeof reply; i++) {
            reply[i] = bl_radio_bus_exchange(i == 0 ? direction : 0);
        }
        uint32_t bytes = bl_le16(reply + (direction == HEADER_WRITE ? 1 : 3));
        if (reply[0] == HEADER_READY && bytes >= least) {
            return bytes;
        }
        bl_radio_bus_select(false);
        if (direction == HEADER_READ && !bl_radio_bus_irq()) {
            return 0; /* the line was only slow to fall after the last read */
        }
        if (tries >= QUICK_TRIES) {
            bl_delay_ms(1);
        }
    }
    bl_bluenrg_fail(radio, BL_BLUENRG_NO_ANSWER);
    return 0;
}

/* Events are a stream: one may span several reads, and one read may hold several. */
static void assemble(bl_bluenrg *radio, uint8_t byte) {
    uint8_t *event = radio->event;
    if (radio->event_bytes == 0 && byte != PACKET_EVENT) {
        bl_bluenrg_fail(radio, BL_BLUENRG_GARBLED);
        return;
    }
    if (radio->event_bytes < sizeof radio->event) {
        event[radio->event_bytes] = byte;
    }
    uint32_t bytes = ++radio->event_bytes;
    if (bytes >= EVENT_HEAD && bytes - EVENT_HEAD == event[2]) {
        uint32_t kept = bytes < sizeof radio->event ? bytes : sizeof radio->event;
        for (uint32_t i = kept; i < sizeof radio->event; i++) {
            event[i] = 0;
        }
        radio->event_bytes = 0;
        bl_bluenrg_handle(radio, event[1], event + EVENT_HEAD, kept - EVENT_HEAD);
    }
}

void bl_bluenrg_receive(bl_bluenrg *radio) {
    for (uint32_t reads = 0; reads < READS_AT_ONCE && !radio->fault && bl_radio_bus_irq();
         reads++) {
        uint32_t count = begin(radio, HEADER_READ, 1);
        for (uint32_t i = 0; i < count && i < BYTES_AT_ONCE && !radio->fault; i++) {
            assemble(radio, bl_radio_bus_exchange(0xFF));
        }
        bl_radio_bus_select(false);
    }
}

/* Handles events until the radio has booted and owes no answer. */
static void await(bl_bluenrg *radio, uint32_t ms) {
    uint32_t deadline_ms = bl_uptime_ms() + ms;
    while (!radio->fault) {
        if (bl_radio_bus_wait(100)) {
            bl_bluenrg_receive(radio);
        }
        if (radio->booted && radio->awaited_opcode == 0) {
            return;
        }
        if (bl_reached(bl_uptime_ms(), deadline_ms)) {
            bl_bluenrg_fail(radio, BL_BLUENRG_NO_ANSWER);
        }
    }
}

void bl_bluenrg_boot(bl_bluenrg *radio) {
    radio->booted = false;
    radio->awaited_opcode = 0;
    radio->event_bytes = 0;
    bl_radio_bus_reset(true);
    bl_delay_ms(5);
    bl_radio_bus_reset(false);
    bl_delay_ms(5);
    await(radio, BOOT_MS);
}

static void write_bytes(const uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        (void)bl_radio_bus_exchange(bytes[i]);
    }
}

uint8_t bl_bluenrg_command(bl_bluenrg *radio, uint16_t opcode, const uint8_t *parameters,
                           uint32_t count) {
    const uint8_t head[COMMAND_HEAD] = {PACKET_COMMAND, BL_LE16(opcode), (uint8_t)count};
    if (radio->fault || begin(radio, HEADER_WRITE, COMMAND_HEAD + count) == 0) {
        return BL_HCI_NO_ANSWER;
    }
    write_bytes(head, COMMAND_HEAD);
    write_bytes(parameters, count);
    bl_radio_bus_select(false);
    radio->awaited_opcode = opcode;
    await(radio, ANSWER_MS);
    return radio->fault ? BL_HCI_NO_ANSWER : radio->answer[0];
}
