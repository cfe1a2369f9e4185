/* Wears the released application on the host until its diary has wrapped and is nearly full, with
 * nothing acknowledged left in it. Prints the flash, and then the records as it would serve them.
 * A minute is half a second of samples. */
#include <stdio.h>

#include "commands.h"
#include "simulator.h"

#define PAGES 480U
#define MINUTE_NS 60000000000LL
#define FIRST_MINUTE 28660000LL

static bl_sim_page pages[PAGES];
static bl_port belt = {.pages = pages, .page_count = PAGES};
static int64_t true_minute = FIRST_MINUTE;

static void set_clock(void) {
    const bl_set_clock_message now = {(uint64_t)true_minute * 60000U};
    (void)bl_command_set_clock(&belt.app, &now);
}

static void wear_a_minute(void) {
    static const int16_t still[3 * 20] = {0};
    true_minute++;
    belt.clock_ns = (belt.clock_ns / MINUTE_NS + 1) * MINUTE_NS;
    bl_app_sensor_start(&belt.app, belt.clock_ns, 25000000U);
    bl_app_samples(&belt.app, still, 20);
    (void)bl_app_poll(&belt.app);
    /* The supply fails now and then, and the clock is set some minutes later. */
    if (true_minute % 211 == 0) {
        bl_sim_boot(&belt, BL_CAUSE_POWER);
    } else if (true_minute % 211 == 3 + true_minute / 211 % 2) {
        set_clock();
    }
}

int main(void) {
    const bl_set_up_message study = {.study = 0x8123456789ABCDEFU,
                                     .threshold_q8 = 6 * 256 + 128,
                                     .pseudonym = "P-017",
                                     .zone = "Europe/Madrid"};
    bl_sim_format(&belt);
    bl_sim_boot(&belt, BL_CAUSE_POWER);
    set_clock();
    (void)bl_command_set_up(&belt.app, &study);
    while (belt.app.store.diary.end < 40U * 51U) {
        wear_a_minute();
    }
    (void)bl_command_acknowledge(&belt.app, &(bl_acknowledge_message){study.study, 40U * 51U});
    while (bl_store_room(&belt.app.store) > BL_RESERVED_SLOTS + 4U) {
        wear_a_minute();
    }
    for (uint32_t page = 0; page < PAGES; page++) {
        (void)fwrite(pages[page].cells, sizeof pages[page].cells, 1, stdout);
    }
    for (uint32_t number = bl_store_first(&belt.app.store); number < belt.app.store.diary.end;
         number++) {
        uint8_t slot[BL_SLOT_BYTES];
        if (bl_ring_read(&belt.app.store.diary, number, slot)) {
            (void)fwrite(slot, BL_RECORD_BYTES, 1, stdout);
        }
    }
    return 0;
}
