#include "simulator.h"

#include "../../generated/model.h"

#include <stddef.h>

/* Where the STM32's calendar starts after a power loss: the year 2000. */
#define POWER_ON_NS 946684800000000000
#define MINUTE_NS 60000000000

void bl_sim_boot(bl_port *port, uint8_t cause) {
    const bool random_works = (port->broken_parts & BL_PART_RANDOM) == 0;
    bl_noise_derive(port->seed, port->seed, "boot", NULL, 0);
    const bl_boot boot = {.serial = port->serial,
                          .flash_pages = port->page_count,
                          .cause = cause,
                          .board = BL_BOARD_SIMULATOR,
                          .clock_kept = cause != BL_CAUSE_POWER,
                          .seed = random_works ? port->seed : NULL};
    if (!boot.clock_kept) {
        port->clock_ns = POWER_ON_NS;
        port->clock_is_set = false;
    }
    port->powered = true;
    bl_sim_age_flash(port);
    bl_app_boot(&port->app, port, &bl_default_model, &boot);
}

void bl_sim_record(bl_port *port, const void *minutes, uint32_t count) {
    const bl_sink sink = port->app.core.sink;
    for (uint32_t i = 0; i < count; i++) {
        const bl_minute *minute = (const bl_minute *)minutes + i;
        port->clock_ns = ((int64_t)minute->minute + 1) * MINUTE_NS;
        sink.emit(sink.context, BL_EVENT_MINUTE, minute, sizeof *minute);
    }
}

int64_t bl_port_clock_ns(bl_port *port) {
    return port->clock_ns;
}

void bl_port_clock_set(bl_port *port, int64_t utc_ns) {
    port->clock_ns = utc_ns;
    port->clock_is_set = true;
}

bool bl_port_clock_is_set(bl_port *port) {
    return port->clock_is_set;
}

bool bl_port_send(bl_port *port, bl_link link, const uint8_t *bytes, uint32_t count) {
    bl_sim_outbox *outbox = &port->outboxes[link];
    if (!port->powered || count > BL_PACKET_BYTES || count > BL_SIM_OUTBOX_BYTES - outbox->count) {
        return false;
    }
    bl_copy_bytes(&outbox->bytes[outbox->count], bytes, count);
    outbox->count += count;
    return true;
}

uint32_t bl_port_self_test(bl_port *port) {
    return port->broken_parts;
}

void bl_port_passkey_changed(bl_port *port) {
    port->passkey_changes++;
}

void bl_port_hang_up(bl_port *port) {
    port->hang_ups++;
}
