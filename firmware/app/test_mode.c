#include "test_mode.h"

#include "journal.h"
#include "recorder.h"

#define TIMEOUT_NS 60000000000
#define SAMPLE_BYTES 6U
#define SAMPLES_AT_ONCE 16U
/* 2^26 minutes, the most that bl_minute holds. */
#define LATEST_NS (60000000000 << 26)

static void on_event(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_app *app = context;
    const bl_test_output_message output = {app->test.outputs++, (uint8_t)kind};
    bl_writer writer;
    bl_outlet *outlet = &app->sessions[app->test.link].outlet;
    bl_frame_begin(&writer, outlet, BL_MESSAGE_TEST_OUTPUT, app->test.tag);
    bl_frame_add_message(&writer, &bl_test_output_layout, &output);
    bl_frame_add(&writer, event, size);
    (void)bl_frame_end(&writer);
}

void bl_test_begin(bl_app *app, bl_link link, uint16_t tag, const bl_test_begin_message *message) {
    if (!app->test.active) {
        bl_recorder_close(app);
        (void)bl_journal_event(app, BL_LOG_TEST_MODE, 0, 0, 0);
    }
    app->test = (bl_test){.last_request_ns = bl_port_clock_ns(app->port),
                          .link = link,
                          .tag = tag,
                          .active = true,
                          .begun = true};
    bl_core_init(&app->core, app->model, (bl_sink){on_event, app});
    app->core.tuning = message->tuning;
    app->core.trace = message->trace != 0;
}

static bool in_range(int64_t time_ns) {
    return time_ns >= 0 && time_ns < LATEST_NS;
}

static uint8_t start(bl_app *app, const bl_frame *frame) {
    bl_test_start_message message;
    if (frame->body_bytes < BL_TEST_START_BYTES) {
        return BL_ERROR_BAD_LENGTH;
    }
    bl_decode(&bl_test_start_layout, frame->body, &message);
    app->test.running = in_range(message.first_ns) &&
                        bl_core_start(&app->core, message.first_ns, message.period_ns);
    return app->test.running ? 0 : BL_ERROR_BAD_VALUE;
}

static uint8_t push(bl_app *app, const bl_frame *frame) {
    if (frame->body_bytes % SAMPLE_BYTES != 0) {
        return BL_ERROR_BAD_LENGTH;
    }
    if (!app->test.running) {
        return BL_ERROR_BAD_VALUE;
    }
    int16_t xyz[3U * SAMPLES_AT_ONCE];
    for (uint32_t done = 0; done < frame->body_bytes; done += (uint32_t)sizeof xyz) {
        const uint32_t left = frame->body_bytes - done;
        const uint32_t bytes = left < sizeof xyz ? left : (uint32_t)sizeof xyz;
        bl_copy_bytes((uint8_t *)xyz, &frame->body[done], bytes);
        bl_core_push(&app->core, xyz, bytes / SAMPLE_BYTES);
    }
    return 0;
}

static uint8_t stamp(bl_app *app, const bl_frame *frame) {
    bl_test_stamp_message message;
    if (frame->body_bytes < BL_TEST_STAMP_BYTES) {
        return BL_ERROR_BAD_LENGTH;
    }
    bl_decode(&bl_test_stamp_layout, frame->body, &message);
    if (!app->test.running || !in_range(message.next_ns)) {
        return BL_ERROR_BAD_VALUE;
    }
    bl_core_stamp(&app->core, message.next_ns);
    return 0;
}

static uint8_t execute(bl_app *app, const bl_frame *frame) {
    switch (frame->head.type) {
    case BL_MESSAGE_TEST_START:
        return start(app, frame);
    case BL_MESSAGE_TEST_PUSH:
        return push(app, frame);
    case BL_MESSAGE_TEST_STAMP:
        return stamp(app, frame);
    case BL_MESSAGE_TEST_STOP:
        bl_core_stop(&app->core);
        app->test.running = false;
        return 0;
    default:
        bl_core_finish(&app->core);
        app->test.active = false;
        bl_recorder_reset(app);
        return 0;
    }
}

uint8_t bl_test_step(bl_app *app, bl_link link, const bl_frame *frame) {
    bl_test *test = &app->test;
    if (!test->begun || link != test->link) {
        return BL_ERROR_NOT_TESTING;
    }
    if (frame->head.tag == test->tag) {
        return 0; /* a repeat: the host missed the answer */
    }
    uint8_t error = BL_ERROR_NOT_TESTING;
    if (test->active && frame->head.tag == (uint16_t)(test->tag + 1U)) {
        test->tag = frame->head.tag;
        test->last_request_ns = bl_port_clock_ns(app->port);
        error = execute(app, frame);
    }
    if (error != 0) {
        bl_test_abandon(app);
    }
    return error;
}

void bl_test_abandon(bl_app *app) {
    app->test.begun = false;
    if (app->test.active) {
        app->test.active = false;
        bl_recorder_reset(app);
    }
}

void bl_test_poll(bl_app *app) {
    if (app->test.active && bl_port_clock_ns(app->port) - app->test.last_request_ns > TIMEOUT_NS) {
        bl_test_abandon(app);
    }
}
