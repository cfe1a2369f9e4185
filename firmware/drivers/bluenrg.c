/* Keeping the radio alive, and its one connection in order. */
#include "bluenrg.h"

#include <stddef.h>

#include "bluenrg_parts.h"
#include "bus.h"
#include "little_endian.h"

enum {
    READ_VERSION = 0x1001,
    STOP_ADVERTISING = 0xFC81,
    REQUEST_SECURITY = 0xFC8D,
    DISCONNECT = 0xFC93,
    ALLOW_REBOND = 0xFC95,
    REQUEST_PARAMETERS = 0xFD81
};

enum {
    CHECK_MS = 30000,   /* a hung radio says nothing, so it has to be asked */
    PAIRING_MS = 60000, /* to type the passkey and send a first byte */
    HANG_UP_MS = 200,
    DROP_MS = 10000,
    FIRST_RETRY_MS = 1000,
    LAST_RETRY_MS = 256000,
    ROOM_MS = 100
};

/* 15 to 30 ms between connection events, and 4 s to notice a peer that has gone. */
enum { LEAST_INTERVAL = 12, MOST_INTERVAL = 24, SUPERVISION_TIMEOUT = 400 };

static void turn_off(bl_bluenrg *radio) {
    bl_radio_bus_reset(true);
    radio->state = BL_BLUENRG_OFF;
    radio->fault = BL_BLUENRG_HEALTHY;
    radio->owed = 0;
}

void bl_bluenrg_restart(bl_bluenrg *radio) {
    turn_off(radio);
    radio->retry_ms = 0;
    radio->due_ms = bl_uptime_ms();
}

void bl_bluenrg_hang_up(bl_bluenrg *radio) {
    if (radio->state == BL_BLUENRG_OPEN) {
        radio->state = BL_BLUENRG_CONNECTED;
        radio->owed = BL_OWED_DROP;
        radio->secure_by_ms = bl_uptime_ms() + HANG_UP_MS;
    }
}

static bool should_advertise(const bl_bluenrg *radio) {
    return radio->state == BL_BLUENRG_IDLE && !radio->settings.silent && !radio->hidden &&
           (radio->settings.keyed || radio->settings.passkey <= BL_BLUENRG_MAX_PASSKEY);
}

bool bl_bluenrg_has_work(const bl_bluenrg *radio) {
    return radio->state != BL_BLUENRG_OFF &&
           (radio->fault || (radio->owed & (BL_OWED_REBOND | BL_OWED_FAST_INTERVAL)) ||
            should_advertise(radio) || bl_radio_bus_irq());
}

bool bl_bluenrg_answers(bl_bluenrg *radio) {
    if (radio->state == BL_BLUENRG_OFF) {
        return false;
    }
    if (bl_bluenrg_command(radio, READ_VERSION, NULL, 0) != BL_HCI_OK) {
        bl_bluenrg_fail(radio, BL_BLUENRG_REFUSED);
    }
    return !radio->fault;
}

static bool take_owed(bl_bluenrg *radio, uint8_t what) {
    bool owed = (radio->owed & what) != 0;
    radio->owed &= (uint8_t)~what;
    return owed;
}

/* The radio may refuse any of these, if the peer has just left or begun pairing by itself. */
static void tend_connection(bl_bluenrg *radio, uint32_t now_ms) {
    enum { BONDING = 1, AGAINST_MITM = 1, ENDED_BY_US = 0x13 };
    uint16_t connection = radio->connection;
    if (take_owed(radio, BL_OWED_REBOND)) {
        const uint8_t rebond[] = {BL_LE16(connection)};
        (void)bl_bluenrg_command(radio, ALLOW_REBOND, rebond, sizeof rebond);
    } else if (take_owed(radio, BL_OWED_FAST_INTERVAL)) {
        const uint8_t fast[] = {BL_LE16(connection), BL_LE16(LEAST_INTERVAL),
                                BL_LE16(MOST_INTERVAL), BL_LE16(0), BL_LE16(SUPERVISION_TIMEOUT)};
        (void)bl_bluenrg_command(radio, REQUEST_PARAMETERS, fast, sizeof fast);
    } else if (radio->state == BL_BLUENRG_OPEN || !bl_reached(now_ms, radio->secure_by_ms)) {
        return;
    } else if (take_owed(radio, BL_OWED_SECURITY)) {
        /* Some hosts, such as macOS, have no call to pair, and do it only when asked. */
        const uint8_t secure[] = {BL_LE16(connection), BONDING, AGAINST_MITM};
        radio->secure_by_ms = now_ms + PAIRING_MS;
        if (radio->state == BL_BLUENRG_CONNECTED) {
            (void)bl_bluenrg_command(radio, REQUEST_SECURITY, secure, sizeof secure);
        }
    } else if (take_owed(radio, BL_OWED_DROP)) {
        const uint8_t drop[] = {BL_LE16(connection), ENDED_BY_US};
        radio->secure_by_ms = now_ms + DROP_MS;
        (void)bl_bluenrg_command(radio, DISCONNECT, drop, sizeof drop);
    } else { /* the disconnection never came */
        bl_bluenrg_fail(radio, BL_BLUENRG_NO_ANSWER);
    }
}

/* A new interval needs a new start. A peer may connect while the command is under way. */
static void stop_for_new_interval(bl_bluenrg *radio) {
    if (radio->state == BL_BLUENRG_ADVERTISING && radio->slow != radio->advertises_slowly &&
        !radio->hidden && bl_bluenrg_command(radio, STOP_ADVERTISING, NULL, 0) == BL_HCI_OK &&
        radio->state == BL_BLUENRG_ADVERTISING) {
        radio->state = BL_BLUENRG_IDLE;
    }
}

static void tend(bl_bluenrg *radio, uint32_t now_ms) {
    bl_bluenrg_receive(radio);
    if (radio->state >= BL_BLUENRG_CONNECTED) {
        tend_connection(radio, now_ms);
    } else {
        radio->owed = 0;
    }
    stop_for_new_interval(radio);
    if (should_advertise(radio)) {
        radio->advertises_slowly = radio->slow;
        bl_bluenrg_advertise(radio);
    }
    if (!radio->settings.keyed && radio->battery_shown != radio->battery_percent) {
        radio->battery_shown = radio->battery_percent;
        (void)bl_bluenrg_update(radio, radio->battery_service, radio->battery_level,
                                &radio->battery_shown, 1);
    }
    if (bl_reached(now_ms, radio->due_ms) && bl_bluenrg_answers(radio)) {
        radio->due_ms = now_ms + CHECK_MS;
        radio->retry_ms = 0;
    }
}

bl_bluenrg_fault bl_bluenrg_poll(bl_bluenrg *radio, uint32_t now_ms) {
    if (radio->state == BL_BLUENRG_OFF) {
        if (!bl_reached(now_ms, radio->due_ms)) {
            return BL_BLUENRG_HEALTHY;
        }
        radio->state = BL_BLUENRG_IDLE;
        radio->due_ms = now_ms + CHECK_MS;
        bl_bluenrg_boot(radio);
        bl_bluenrg_set_up(radio);
    }
    tend(radio, now_ms);

    bl_bluenrg_fault fault = radio->fault;
    if (fault) { /* one that keeps failing is tried less and less often, to spare the battery */
        turn_off(radio);
        radio->due_ms = bl_uptime_ms() + radio->retry_ms;
        if (radio->retry_ms < LAST_RETRY_MS) {
            radio->retry_ms = radio->retry_ms == 0 ? FIRST_RETRY_MS : 2 * radio->retry_ms;
        }
    }
    return fault;
}

bool bl_bluenrg_send(bl_bluenrg *radio, const uint8_t *bytes, uint32_t count,
                     uint32_t deadline_ms) {
    /* Only a poll advertises again, so no other peer can take this one's place meanwhile. */
    while (radio->state == BL_BLUENRG_OPEN) {
        radio->has_room = false;
        uint8_t status =
            bl_bluenrg_update(radio, radio->uart_service, radio->uart_tx, bytes, count);
        if (status != BL_HCI_NO_ROOM) {
            return status == BL_HCI_OK;
        }
        if (bl_reached(bl_uptime_ms(), deadline_ms)) {
            break;
        }
        if (!radio->has_room) {
            (void)bl_radio_bus_wait(ROOM_MS);
        }
        bl_bluenrg_receive(radio);
    }
    return false;
}
