#include "sd.h"

#include "bus.h"

enum {
    GO_IDLE = 0,
    CHECK_VOLTAGE = 8,
    SEND_STATUS = 13,
    SET_BLOCK_LENGTH = 16,
    READ_BLOCK = 17,
    WRITE_BLOCKS = 25,
    APP_INITIALISE = 41,
    APP_SET_PULL_UP = 42,
    APP_COMMAND = 55,
    READ_OCR = 58,
    USE_CRC = 59
};
enum { READY = 0x00, IDLE = 0x01, ILLEGAL = 0x04, BAD_CRC = 0x08, NO_REPLY = 0x80 };
enum { NOTHING = 0xFF, READ_TOKEN = 0xFE, WRITE_TOKEN = 0xFC, STOP_TOKEN = 0xFD };
enum { VERDICT_MASK = 0x1F, ACCEPTED = 0x05, CRC_REJECTED = 0x0B };
enum { VOLTAGE_AND_PATTERN = 0x1AA, HIGH_CAPACITY = 1 << 30 };
enum { WAKING_BYTES = 10, REPLY_BYTES = 9, QUICK_POLLS = 16, PATIENCE_MS = 2000, TRIES = 2 };

static uint8_t receive(void) {
    return bl_card_bus_exchange(NOTHING);
}

static void send(uint8_t byte) {
    (void)bl_card_bus_exchange(byte);
}

static uint32_t receive_number(uint32_t bytes) {
    uint32_t number = 0;
    while (bytes-- > 0) {
        number = number << 8U | receive();
    }
    return number;
}

/* x^7 + x^3 + 1, kept in the upper seven bits. */
static uint8_t crc7(uint8_t crc, uint8_t byte) {
    crc ^= byte;
    for (uint32_t bit = 0; bit < 8U; bit++) {
        crc = (uint8_t)((uint32_t)crc << 1U ^ (crc & 0x80U ? 0x12U : 0U));
    }
    return crc;
}

/* x^16 + x^12 + x^5 + 1, a byte at a time. */
static uint16_t crc16(uint16_t crc, uint8_t byte) {
    uint32_t top = (uint32_t)(crc >> 8U ^ byte);
    top ^= top >> 4U;
    return (uint16_t)((uint32_t)crc << 8U ^ top << 12U ^ top << 5U ^ top);
}

static bool fail(bl_sd *card, bl_sd_status status) {
    if (card->status == BL_SD_OK) {
        card->status = status;
    }
    return false;
}

static bool in_time(bl_sd *card, uint32_t began_ms) {
    const uint32_t now_ms = bl_uptime_ms();
    const bool late = now_ms - began_ms > PATIENCE_MS || bl_reached(now_ms, card->deadline_ms);
    return !late || fail(card, BL_SD_SLOW);
}

/* Clocks until the line is at rest, or until it is not, sleeping if that takes long. */
static bool wait_for(bl_sd *card, bool rest, uint8_t *byte) {
    const uint32_t began_ms = bl_uptime_ms();
    for (uint32_t polls = 0;; polls++) {
        *byte = receive();
        if ((*byte == NOTHING) == rest) {
            return true;
        }
        if (polls >= QUICK_POLLS) {
            if (!in_time(card, began_ms)) {
                return false;
            }
            bl_delay_ms(1);
        }
    }
}

static bool wait_while_busy(bl_sd *card) {
    uint8_t byte = 0;
    return wait_for(card, true, &byte);
}

/* The select line also lights the LED, so it is raised for just the byte that ends a command. */
static void deselect_for(uint32_t bytes) {
    bl_card_bus_select(false);
    (void)receive_number(bytes);
    bl_card_bus_select(true);
}

/* Returns the first byte of the reply, which has NO_REPLY set if there was none. */
static uint8_t ask(bl_sd *card, uint8_t command, uint32_t argument) {
    deselect_for(1);
    if (command != GO_IDLE && !wait_while_busy(card)) {
        return NOTHING;
    }
    uint8_t crc = crc7(0, 0x40U | command);
    send(0x40U | command);
    for (uint32_t shift = 32; shift > 0; shift -= 8U) {
        const uint8_t byte = (uint8_t)(argument >> (shift - 8U));
        crc = crc7(crc, byte);
        send(byte);
    }
    send(crc | 1U);
    uint8_t reply = NOTHING;
    for (uint32_t polls = 0; polls < REPLY_BYTES && (reply & NO_REPLY) != 0; polls++) {
        reply = receive();
    }
    return reply;
}

static bool expect(bl_sd *card, uint8_t reply, uint8_t wanted) {
    if (reply == wanted) {
        return true;
    }
    if ((reply & NO_REPLY) != 0) {
        return fail(card, BL_SD_SILENT);
    }
    return fail(card, (reply & BAD_CRC) != 0 ? BL_SD_GARBLED : BL_SD_REFUSED);
}

static bool stop_writing(bl_sd *card) {
    if (!wait_while_busy(card)) {
        return false;
    }
    send(STOP_TOKEN);
    (void)receive(); /* the card turns busy a byte later */
    return wait_while_busy(card);
}

/* A card keeps its power through our reset, and may be within a block. Ones complete that block,
 * which then fails its checksum. A card put into an empty socket needs none of this. */
static bool go_idle(bl_sd *card) {
    deselect_for(WAKING_BYTES);
    uint8_t reply = ask(card, GO_IDLE, 0);
    if (reply != IDLE && !card->socket_was_empty) {
        (void)receive_number(BL_SD_BLOCK_BYTES + REPLY_BYTES);
        reply = stop_writing(card) ? ask(card, GO_IDLE, 0) : READY;
    }
    card->socket_was_empty = reply == NOTHING;
    return expect(card, reply, IDLE);
}

static bool initialise(bl_sd *card) {
    const uint8_t reply = ask(card, CHECK_VOLTAGE, VOLTAGE_AND_PATTERN);
    const bool version_1 = reply == (IDLE | ILLEGAL);
    if (!version_1 && !expect(card, reply, IDLE)) {
        return false;
    }
    if (!version_1 && (receive_number(4) & 0xFFFU) != VOLTAGE_AND_PATTERN) {
        return fail(card, BL_SD_REFUSED);
    }
    if (!expect(card, ask(card, USE_CRC, 1), IDLE)) {
        return false;
    }
    uint8_t state = IDLE;
    for (const uint32_t began_ms = bl_uptime_ms(); state == IDLE && in_time(card, began_ms);) {
        bl_delay_ms(10);
        (void)ask(card, APP_COMMAND, 0);
        state = ask(card, APP_INITIALISE, version_1 ? 0 : HIGH_CAPACITY);
    }
    /* Some cards go on saying that they are idle in this one reply. */
    if (!expect(card, state, READY) || !expect(card, ask(card, READ_OCR, 0) | IDLE, IDLE)) {
        return false;
    }
    card->counts_blocks = (receive_number(4) & HIGH_CAPACITY) != 0 && !version_1;
    return card->counts_blocks ||
           expect(card, ask(card, SET_BLOCK_LENGTH, BL_SD_BLOCK_BYTES), READY);
}

/* The select line rests low, where the card's own 50 kilohm pull-up would draw 66 uA. A card that
 * refuses this still works. */
static void disconnect_pull_up(bl_sd *card) {
    (void)ask(card, APP_COMMAND, 0);
    (void)ask(card, APP_SET_PULL_UP, 0);
}

bool bl_sd_start(bl_sd *card) {
    card->status = BL_SD_OK;
    bl_card_bus_open(false);
    const bool started = go_idle(card) && initialise(card);
    if (started) {
        disconnect_pull_up(card);
    }
    bl_card_bus_close();
    return card->status == BL_SD_OK;
}

static bool ask_at(bl_sd *card, uint8_t command, uint32_t block) {
    const uint32_t address = card->counts_blocks ? block : block * BL_SD_BLOCK_BYTES;
    return in_time(card, bl_uptime_ms()) && expect(card, ask(card, command, address), READY);
}

static void read_block(bl_sd *card, uint32_t block, uint8_t *bytes) {
    uint8_t token = NOTHING;
    if (!ask_at(card, READ_BLOCK, block) || !wait_for(card, false, &token) || token != READ_TOKEN) {
        (void)fail(card, BL_SD_REFUSED);
        return;
    }
    uint16_t crc = 0;
    for (uint32_t i = 0; i < BL_SD_BLOCK_BYTES; i++) {
        bytes[i] = receive();
        crc = crc16(crc, bytes[i]);
    }
    if (receive_number(2) != crc) {
        (void)fail(card, BL_SD_GARBLED);
    }
}

static bool send_block(bl_sd *card, const uint8_t *bytes) {
    if (!wait_while_busy(card)) {
        return false;
    }
    uint16_t crc = 0;
    send(WRITE_TOKEN);
    for (uint32_t i = 0; i < BL_SD_BLOCK_BYTES; i++) {
        send(bytes[i]);
        crc = crc16(crc, bytes[i]);
    }
    send((uint8_t)(crc >> 8U));
    send((uint8_t)crc);
    switch (receive() & VERDICT_MASK) {
    case ACCEPTED:
        return true;
    case CRC_REJECTED:
        return fail(card, BL_SD_GARBLED);
    case VERDICT_MASK:
        return fail(card, BL_SD_SILENT);
    default:
        return fail(card, BL_SD_REFUSED);
    }
}

static void write_blocks(bl_sd *card, uint32_t block, const uint8_t *bytes, uint32_t count) {
    if (!ask_at(card, WRITE_BLOCKS, block)) {
        return;
    }
    for (; count > 0 && send_block(card, bytes); count--) {
        bytes += BL_SD_BLOCK_BYTES;
    }
    /* An empty socket looks like a card that is done, so the card has to say so itself. */
    if (card->status != BL_SD_SLOW && stop_writing(card) &&
        expect(card, ask(card, SEND_STATUS, 0), READY) && receive() != 0) {
        (void)fail(card, BL_SD_REFUSED);
    }
}

/* Whether to make a transfer's next try: its first, or another after a failed checksum. */
static bool try_again(bl_sd *card, uint32_t tries) {
    if (tries > 0 && tries < TRIES && card->status == BL_SD_GARBLED) {
        card->status = BL_SD_OK;
        return true;
    }
    return tries == 0 && card->status == BL_SD_OK;
}

bool bl_sd_read(bl_sd *card, uint32_t block, uint8_t bytes[BL_SD_BLOCK_BYTES]) {
    bl_card_bus_open(true);
    for (uint32_t tries = 0; try_again(card, tries); tries++) {
        read_block(card, block, bytes);
    }
    deselect_for(1);
    bl_card_bus_close();
    return card->status == BL_SD_OK;
}

bool bl_sd_write(bl_sd *card, uint32_t block, const uint8_t *bytes, uint32_t count) {
    bl_card_bus_open(true);
    for (uint32_t tries = 0; try_again(card, tries); tries++) {
        write_blocks(card, block, bytes, count);
    }
    deselect_for(1);
    bl_card_bus_close();
    return card->status == BL_SD_OK;
}
