/* What each event of the BlueNRG-MS means for the link. Nothing here touches the bus. */
#include "bluenrg_parts.h"
#include "bus.h"
#include "little_endian.h"

enum {
    DISCONNECTED = 0x05,
    ENCRYPTION_CHANGED = 0x08,
    COMMAND_COMPLETE = 0x0E,
    COMMAND_STATUS = 0x0F,
    HARDWARE_ERROR = 0x10,
    LOW_ENERGY = 0x3E,
    VENDOR = 0xFF
};

enum {
    STARTED = 0x0001,
    EVENTS_LOST = 0x0002,
    PAIRING_COMPLETE = 0x0401,
    BOND_LOST = 0x0405,
    ATTRIBUTE_MODIFIED = 0x0C01,
    TX_POOL_AVAILABLE = 0x0C16
};

enum { LOW_ENERGY_CONNECTED = 0x01, STARTED_NORMALLY = 0x01 };

/* A peer that does not pair by itself is asked to. A wrong passkey costs it the connection, once
 * it has had time to hear the refusal. */
enum { ASK_SECURITY_MS = 2000, REFUSED_MS = 2000 };

static void answered(bl_bluenrg *radio, uint16_t opcode, uint8_t status, const uint8_t *results) {
    if (opcode != 0 && opcode == radio->awaited_opcode) {
        radio->awaited_opcode = 0;
        radio->answer[0] = status;
        for (uint32_t i = 1; i < sizeof radio->answer; i++) {
            radio->answer[i] = results[i - 1];
        }
    }
}

static void connected(bl_bluenrg *radio, uint16_t connection) {
    radio->state = BL_BLUENRG_CONNECTED;
    radio->connection = connection;
    radio->connections++;
    radio->inbox.taken = radio->inbox.written;
    radio->owed = BL_OWED_SECURITY | BL_OWED_DROP;
    radio->secure_by_ms = bl_uptime_ms() + ASK_SECURITY_MS;
    if (radio->settings.keyed) { /* the application times a peer that proves no key */
        radio->state = BL_BLUENRG_OPEN;
        radio->owed = BL_OWED_FAST_INTERVAL;
    }
}

static void encrypted(bl_bluenrg *radio) {
    if (radio->state == BL_BLUENRG_CONNECTED && !radio->settings.keyed) {
        radio->state = BL_BLUENRG_ENCRYPTED;
    }
}

static void pairing_failed(bl_bluenrg *radio) {
    if (radio->state >= BL_BLUENRG_CONNECTED && !radio->settings.keyed) {
        radio->state = BL_BLUENRG_CONNECTED;
        radio->owed = BL_OWED_DROP;
        radio->secure_by_ms = bl_uptime_ms() + REFUSED_MS;
    }
}

/* connection(2), attribute(2), length, offset(2), data */
static void written(bl_bluenrg *radio, const uint8_t *fields, uint32_t count) {
    enum { HEAD = 7 };
    uint32_t length = fields[4];
    if (bl_le16(fields + 2) != radio->uart_rx + 1 || radio->state < BL_BLUENRG_ENCRYPTED ||
        HEAD + length > count) {
        return;
    }
    if (radio->state != BL_BLUENRG_OPEN) {
        radio->state = BL_BLUENRG_OPEN;
        radio->owed = BL_OWED_FAST_INTERVAL;
    }
    for (uint32_t i = 0; i < length; i++) {
        bl_inbox_put(&radio->inbox, fields[HEAD + i]);
    }
}

static void handle_vendor(bl_bluenrg *radio, uint16_t code, const uint8_t *fields, uint32_t count) {
    switch (code) {
    case STARTED:
        if (radio->booted || fields[0] != STARTED_NORMALLY) {
            bl_bluenrg_fail(radio, BL_BLUENRG_RESET_ITSELF);
        }
        radio->booted = true;
        break;
    case EVENTS_LOST: /* one of them may have been a disconnection */
        bl_bluenrg_fail(radio, BL_BLUENRG_GARBLED);
        break;
    case PAIRING_COMPLETE:
        if (fields[2] == BL_HCI_OK) {
            encrypted(radio);
        } else {
            pairing_failed(radio);
        }
        break;
    case BOND_LOST:
        radio->owed |= BL_OWED_REBOND;
        break;
    case ATTRIBUTE_MODIFIED:
        written(radio, fields, count);
        break;
    case TX_POOL_AVAILABLE:
        radio->has_room = true;
        break;
    default:
        break;
    }
}

void bl_bluenrg_handle(bl_bluenrg *radio, uint8_t code, const uint8_t *parameters, uint32_t count) {
    switch (code) {
    case COMMAND_COMPLETE:
        answered(radio, bl_le16(parameters + 1), parameters[3], parameters + 4);
        break;
    case COMMAND_STATUS:
        answered(radio, bl_le16(parameters + 2), parameters[0], parameters + 4);
        break;
    case LOW_ENERGY:
        if (parameters[0] != LOW_ENERGY_CONNECTED) {
            break;
        }
        if (parameters[1] == BL_HCI_OK) {
            connected(radio, bl_le16(parameters + 2));
        } else { /* whether it still advertises is unknown */
            bl_bluenrg_fail(radio, BL_BLUENRG_GARBLED);
        }
        break;
    case DISCONNECTED:
        if (parameters[0] == BL_HCI_OK && radio->state >= BL_BLUENRG_CONNECTED) {
            radio->state = BL_BLUENRG_IDLE;
            radio->owed = 0;
        }
        break;
    case ENCRYPTION_CHANGED:
        if (parameters[0] == BL_HCI_OK && parameters[3] != 0) {
            encrypted(radio);
        } else if (radio->state >= BL_BLUENRG_ENCRYPTED) {
            pairing_failed(radio);
        }
        break;
    case HARDWARE_ERROR:
        bl_bluenrg_fail(radio, BL_BLUENRG_GARBLED);
        break;
    case VENDOR:
        if (count >= 2) {
            handle_vendor(radio, bl_le16(parameters), parameters + 2, count - 2);
        }
        break;
    default:
        break;
    }
}
