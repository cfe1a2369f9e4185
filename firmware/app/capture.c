#include "capture.h"

#include <stddef.h>

#define ENTRY_HEAD_BYTES 2U
#define SAMPLE_BYTES 6U
#define ENTRIES_END (BL_BLOCK_BYTES - BL_CRC_BYTES)

_Static_assert(BL_BLOCK_BYTES / 2U - 1U <= UINT8_MAX, "an entry's length fits its byte");
_Static_assert((BL_RAW_FILE_BYTES | BL_RAW_MEMORY_BYTES | BL_RAW_HEAD_BYTES) % 2U == 0,
               "entries are whole 16-bit words");

static void open_block(const bl_app *app, uint8_t *block, uint32_t sequence, int64_t next_ns) {
    const bl_raw_head head = {.mark = {'B', 'L', 'R', 'W'},
                              .version = BL_RAW_VERSION,
                              .era = app->journal.era,
                              .serial = app->serial,
                              .stream = app->capture.stream,
                              .sequence = sequence,
                              .next_ns = next_ns,
                              .period_ns = app->recorder.period_ns};
    bl_encode(&bl_raw_head_layout, &head, block);
}

static void close_block(uint8_t *block, uint32_t filled) {
    for (uint32_t i = filled; i < ENTRIES_END; i++) {
        block[i] = 0;
    }
    bl_put_u32(&block[ENTRIES_END], bl_crc32(0, block, ENTRIES_END));
}

/* Returns the place of the entry's body. */
static uint8_t *open_entry(uint8_t *place, uint8_t kind, uint32_t bytes) {
    place[0] = kind;
    place[1] = (uint8_t)(bytes / 2U);
    return &place[ENTRY_HEAD_BYTES];
}

/* Opens a block, if needed, for a body of `bytes`. False if the capture is off or overflows. */
static bool make_room(bl_app *app, uint32_t bytes, int64_t next_ns) {
    bl_capture *capture = &app->capture;
    if (!capture->active) {
        return false;
    }
    if (capture->filled + ENTRY_HEAD_BYTES + bytes > ENTRIES_END) {
        bl_capture_seal(capture);
    }
    if (capture->sealed == BL_CAPTURE_BLOCKS) {
        capture->active = false;
    } else if (capture->filled == 0) {
        open_block(app, capture->blocks[capture->sealed], capture->sequence + capture->sealed,
                   next_ns);
        capture->filled = BL_RAW_HEAD_BYTES;
    }
    return capture->active;
}

static uint8_t *append(bl_capture *capture, uint8_t kind, uint32_t bytes) {
    uint8_t *place = &capture->blocks[capture->sealed][capture->filled];
    capture->filled += ENTRY_HEAD_BYTES + bytes;
    return open_entry(place, kind, bytes);
}

/* A file may be allocated over the blocks of an erased one, and only the stream ID tells them
 * apart. The settings' number rises with each boot and set-up, and the clock moves on between them.
 */
void bl_capture_clear(bl_app *app) {
    bl_capture *capture = &app->capture;
    const bl_settings *settings = &app->store.settings;
    const uint64_t seed[] = {settings->study, settings->number,
                             (uint64_t)bl_port_clock_ns(app->port)};
    capture->stream = bl_crc32(app->serial, (const uint8_t *)seed, sizeof seed);
    capture->sequence = capture->sealed = capture->filled = 0;
    capture->active = false;
}

void bl_capture_begin(bl_app *app) {
    app->capture.active = true;
    bl_capture_reset(app);
}

void bl_capture_seal(bl_capture *capture) {
    if (capture->filled != 0) {
        close_block(capture->blocks[capture->sealed++], capture->filled);
        capture->filled = 0;
    }
}

void bl_capture_drop(bl_capture *capture, uint32_t count) {
    uint8_t *bytes = (uint8_t *)capture->blocks;
    capture->sequence += count;
    capture->sealed -= count;
    bl_copy_bytes(bytes, &bytes[count * BL_BLOCK_BYTES],
                  capture->sealed * BL_BLOCK_BYTES + capture->filled);
}

void bl_capture_header(const bl_app *app, uint8_t block[BL_BLOCK_BYTES]) {
    const bl_settings *settings = &app->store.settings;
    bl_raw_file file = {.study = settings->study,
                        .record = app->store.diary.end,
                        .model = app->model->hash,
                        .firmware = {BL_FIRMWARE_MAJOR, BL_FIRMWARE_MINOR, BL_FIRMWARE_PATCH},
                        .board = app->board};
    bl_copy_bytes(file.pseudonym, settings->pseudonym, sizeof file.pseudonym);
    bl_copy_bytes(file.zone, settings->zone, sizeof file.zone);
    open_block(app, block, app->capture.sequence, app->recorder.next_ns);
    bl_encode(&bl_raw_file_layout, &file,
              open_entry(&block[BL_RAW_HEAD_BYTES], BL_ENTRY_FILE, BL_RAW_FILE_BYTES));
    close_block(block, BL_RAW_HEAD_BYTES + ENTRY_HEAD_BYTES + BL_RAW_FILE_BYTES);
}

void bl_capture_log(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body) {
    const uint32_t bytes = layout != NULL ? layout->packed_bytes : 0U;
    if (make_room(app, bytes, app->recorder.next_ns)) {
        uint8_t *place = append(&app->capture, kind, bytes);
        if (layout != NULL) {
            bl_encode(layout, body, place);
        }
    }
}

void bl_capture_samples(bl_app *app, const int16_t *xyz, uint32_t count) {
    const uint8_t *from = (const uint8_t *)xyz;
    int64_t next_ns = app->recorder.next_ns;
    while (count > 0 && make_room(app, SAMPLE_BYTES, next_ns)) {
        const uint32_t room = (ENTRIES_END - ENTRY_HEAD_BYTES - app->capture.filled) / SAMPLE_BYTES;
        const uint32_t taken = count < room ? count : room;
        const uint32_t bytes = taken * SAMPLE_BYTES;
        bl_copy_bytes(append(&app->capture, BL_ENTRY_SAMPLES, bytes), from, bytes);
        from += bytes;
        count -= taken;
        next_ns += (int64_t)((uint64_t)taken * app->recorder.period_ns);
    }
}

void bl_capture_minute(bl_app *app, uint32_t record) {
    const bl_raw_minute minute = {record};
    bl_capture_log(app, BL_ENTRY_MINUTE, &bl_raw_minute_layout, &minute);
    app->capture.mid_minute = false;
}

/* A stream that begins within a minute lacks that minute's first samples. A replay can start at
 * the next minute, from a snapshot of the core's state. */
void bl_capture_reset(bl_app *app) {
    bl_capture_log(app, BL_ENTRY_RESET, NULL, NULL);
    app->capture.mid_minute = app->core.tally.samples != 0;
    app->capture.memory_pending = true;
    bl_capture_memory(app);
}

void bl_capture_memory(bl_app *app) {
    if (!app->capture.mid_minute) {
        const bl_core *core = &app->core;
        const bl_raw_memory memory = {core->tuning, core->bradykinesia, core->was_worn};
        bl_capture_log(app, BL_ENTRY_MEMORY, &bl_raw_memory_layout, &memory);
        app->capture.memory_pending = false;
    }
}
