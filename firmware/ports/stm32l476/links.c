#include "belt.h"
#include "board.h"
#include "bus.h"
#include "schema.h"
#include "wire.h"

enum { CHUNK_BYTES = 64 };

_Static_assert(BL_PACKET_BYTES <= BL_BLUENRG_PACKET_BYTES, "a packet is one notification");
_Static_assert(BL_NAME_BYTES == BL_BLUENRG_ALIAS_BYTES, "the name is the alias");

static void take_passkey(bl_port *belt, bool changed) {
    belt->radio.settings.passkey = bl_app_passkey(&belt->app);
    belt->radio.forget_bonds = changed;
    bl_bluenrg_restart(&belt->radio);
}

void bl_links_start(bl_port *belt, uint32_t serial, uint32_t model_hash) {
    belt->radio.settings = (bl_bluenrg_settings){.board = bl_board.name,
                                                 .version = BL_FIRMWARE_VERSION,
                                                 .serial = serial,
                                                 .model_hash = model_hash};
    belt->radio.battery_percent = bl_board.has_gauge ? 0 : 100;
    take_passkey(belt, false);
}

void bl_port_passkey_changed(bl_port *port) {
    take_passkey(port, true);
}

void bl_port_hang_up(bl_port *port) {
    bl_bluenrg_hang_up(&port->radio);
}

static bool presence_has_changed(const bl_port *belt) {
    const bl_presence *presence = bl_app_presence(&belt->app);
    return presence->keyed != belt->radio.settings.keyed ||
           presence->changes != belt->name_changes || presence->hidden != belt->radio.hidden;
}

static void take_presence(bl_port *belt) {
    const bl_presence *presence = bl_app_presence(&belt->app);
    bl_bluenrg_settings *settings = &belt->radio.settings;
    belt->radio.hidden = presence->hidden;
    if (presence->keyed != settings->keyed || presence->changes != belt->name_changes) {
        belt->radio.forget_bonds = belt->radio.forget_bonds || !settings->keyed;
        belt->name_changes = presence->changes;
        settings->keyed = presence->keyed;
        bl_copy_bytes(settings->alias, presence->name, sizeof settings->alias);
        bl_copy_bytes(settings->address, presence->address, sizeof settings->address);
        bl_bluenrg_restart(&belt->radio);
    }
}

static bool radio_has_changed(const bl_port *belt) {
    bool open = belt->radio.state == BL_BLUENRG_OPEN;
    return open != belt->radio_is_open ||
           (open && belt->radio.connections != belt->radio_connection);
}

bool bl_links_have_work(const bl_port *belt) {
    return !bl_inbox_is_empty(&bl_wire_inbox) || !bl_inbox_is_empty(&belt->radio.inbox) ||
           radio_has_changed(belt) || presence_has_changed(belt) ||
           bl_bluenrg_has_work(&belt->radio);
}

/* One chunk a pass, so that a stream of requests cannot starve the sensor. */
static void deliver(bl_port *belt, bl_link link, bl_inbox *inbox) {
    if (!bl_inbox_is_empty(inbox)) {
        uint8_t chunk[CHUNK_BYTES];
        bl_app_receive(&belt->app, link, chunk, bl_inbox_take(inbox, chunk, sizeof chunk));
    }
}

void bl_links_poll(bl_port *belt) {
    take_presence(belt);
    bl_bluenrg_fault fault = bl_bluenrg_poll(&belt->radio, belt->now_ms);
    if (fault) {
        bl_app_log(&belt->app, BL_LOG_RADIO_FAULT, fault);
    }
    while (radio_has_changed(belt)) { /* twice, if one peer has taken the place of another */
        belt->radio_is_open = !belt->radio_is_open;
        belt->radio_connection = belt->radio.connections;
        bl_app_link(&belt->app, BL_LINK_RADIO, belt->radio_is_open);
    }
    deliver(belt, BL_LINK_RADIO, &belt->radio.inbox);
    deliver(belt, BL_LINK_WIRE, &bl_wire_inbox);
}

bool bl_port_send(bl_port *port, bl_link link, const uint8_t *bytes, uint32_t count) {
    if (link == BL_LINK_WIRE) {
        return bl_wire_send(bytes, count);
    }
    return bl_bluenrg_send(&port->radio, bytes, count, port->now_ms + BL_PASS_MS);
}
