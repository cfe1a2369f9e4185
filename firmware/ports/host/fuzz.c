/* A libFuzzer target for everything that a link can reach: `make fuzz`.
 *
 * The input is a series of pieces, each led by a kind and a length. A piece goes in raw, to try
 * the parser, or inside a sound frame, since a fuzzer cannot guess a checksum.
 */
#include "simulator.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define PAGES 9U
#define MOST_FRAMES 200U /* enough to fill the diary */

enum { ON_RADIO = 1, FRAMED = 2, LONG = 4, REPEAT = 8, WAIT = 16, RESET = 32, PADDED = 64 };

static bl_sim_page pages[PAGES];
static bl_port belt;
static bl_port host;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void deliver(bl_link link, const uint8_t *bytes, uint32_t count) {
    bl_app_link(&belt.app, link, true);
    bl_app_receive(&belt.app, link, bytes, count);
    do {
        belt.outboxes[link].count = 0;
    } while (bl_app_poll(&belt.app));
}

/* Padding lets a few bytes stand for a long request. */
static void deliver_framed(bl_link link, uint16_t tag, const uint8_t *piece, uint32_t count,
                           bool padded) {
    static const uint8_t zeros[BL_SET_UP_BYTES];
    bl_outlet outlet = {.port = &host, .link = link};
    bl_writer writer;
    host.powered = true;
    host.outboxes[link].count = 0;
    bl_frame_begin(&writer, &outlet, piece[0], tag);
    bl_frame_add(&writer, &piece[1], count - 1U);
    bl_frame_add(&writer, zeros, padded ? sizeof zeros : 0);
    (void)bl_frame_end(&writer);
    deliver(link, host.outboxes[link].bytes, host.outboxes[link].count);
}

/* Every input meets the same new belt. Copying one is far quicker than booting one. */
static void renew_belt(void) {
    static bl_sim_page new_pages[PAGES];
    static bl_port new_belt;
    if (!new_belt.powered) {
        belt.pages = pages;
        belt.page_count = PAGES;
        belt.serial = 1;
        bl_sim_format(&belt);
        bl_sim_boot(&belt, BL_CAUSE_POWER);
        memcpy(new_pages, pages, sizeof pages);
        new_belt = belt;
    }
    memcpy(pages, new_pages, sizeof pages);
    belt = new_belt;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint16_t tag = 0;
    renew_belt();
    for (size_t at = 0; at + 2U < size && tag < MOST_FRAMES;) {
        const uint32_t kind = data[at];
        const bl_link link = (kind & ON_RADIO) != 0 ? BL_LINK_RADIO : BL_LINK_WIRE;
        const uint32_t wanted = (data[at + 1U] + 1U) * ((kind & LONG) != 0 ? 3U : 1U);
        at += 2U;
        const uint32_t count = wanted < size - at ? wanted : (uint32_t)(size - at);
        for (uint32_t times = (kind & REPEAT) != 0 ? 40U : 1U; times > 0; times--) {
            if ((kind & FRAMED) != 0) {
                deliver_framed(link, tag++, &data[at], count, (kind & PADDED) != 0);
            } else {
                deliver(link, &data[at], count);
            }
        }
        at += count;
        belt.clock_ns += (kind & WAIT) != 0 ? 61000000000 : 0;
        if ((kind & RESET) != 0) {
            bl_sim_boot(&belt, BL_CAUSE_WATCHDOG);
        }
    }
    if (belt.violations != 0) {
        abort();
    }
    return 0;
}
