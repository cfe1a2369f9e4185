#include "protocol.h"

#include "commands.h"
#include "guard.h"
#include "journal.h"
#include "packing.h"
#include "recorder.h"
#include "secure.h"
#include "shelf.h"
#include "test_mode.h"
#include "wearer.h"

#include <stddef.h>

#define FIRST_ANSWER_TYPE 0x80U
#define FRAMING_BYTES (BL_FRAME_HEAD_BYTES + BL_CRC_BYTES)

_Static_assert(FRAMING_BYTES + BL_RECORDS_BYTES + BL_RECORDS_PER_FRAME * BL_RECORD_BYTES <=
                   BL_MAX_FRAME_BYTES,
               "the records fit");
_Static_assert(FRAMING_BYTES + 6U * BL_SAMPLES_PER_FRAME <= BL_MAX_FRAME_BYTES, "the samples fit");

static void send(bl_app *app, bl_link link, uint8_t type, uint16_t tag, const bl_layout *layout,
                 const void *message) {
    bl_writer writer;
    bl_frame_begin(&writer, &app->sessions[link].outlet, type, tag);
    bl_frame_add_message(&writer, layout, message);
    (void)bl_frame_end(&writer);
}

static void send_outcome(bl_app *app, bl_link link, uint16_t tag, uint8_t error, uint32_t value) {
    if (error != 0) {
        send(app, link, BL_MESSAGE_ERROR, tag, &bl_error_layout, &(bl_error_message){error});
    } else {
        send(app, link, BL_MESSAGE_DONE, tag, &bl_done_layout, &(bl_done_message){value});
    }
}

static void send_info(bl_app *app, bl_link link, uint16_t tag) {
    const bl_settings *settings = &app->store.settings;
    const bl_threshold threshold = bl_threshold_of(bl_recorder_tuning(app));
    const bool full = bl_journal_is_full(app);
    bl_info_message info = {
        .serial = app->serial,
        .board = app->board,
        .firmware = {BL_FIRMWARE_MAJOR, BL_FIRMWARE_MINOR, BL_FIRMWARE_PATCH},
        .model = app->model->hash,
        .study = settings->study,
        .clock_ms = bl_journal_now_ms(app),
        .era = app->journal.era,
        .first = bl_store_first(&app->store),
        .acknowledged = settings->acknowledged,
        .end = app->store.diary.end,
        .room = full ? 0 : bl_store_room(&app->store) - BL_RESERVED_SLOTS,
        .period_ns =
            app->recorder.running ? bl_core_period_ns(&app->core) : app->recorder.period_ns,
        .battery_mv = app->battery_mv,
        .battery_percent = app->battery_percent,
        .threshold_q8 = threshold.value_q8,
        .threshold_rule = (uint8_t)threshold.rule,
        .options = settings->options,
        .state = app->recorder.state,
        .card = app->card,
        .full = full,
        .has_passkey = settings->passkey != BL_NO_PASSKEY,
        .has_key = bl_secure_is_keyed(app),
        .testing = app->test.active,
        .erasing = bl_store_is_wiping(&app->store),
    };
    bl_copy_bytes(info.pseudonym, settings->pseudonym, sizeof info.pseudonym);
    bl_copy_bytes(info.zone, settings->zone, sizeof info.zone);
    send(app, link, BL_MESSAGE_INFO, tag, &bl_info_layout, &info);
}

static uint8_t begin_read(bl_app *app, bl_link link, uint16_t tag, const bl_read_message *read,
                          bool packed) {
    if (read->study != app->store.settings.study) {
        return BL_ERROR_OTHER_STUDY;
    }
    if (read->first >= read->end || read->end > app->store.diary.end) {
        return BL_ERROR_BAD_VALUE;
    }
    app->sessions[link].read_next = read->first;
    app->sessions[link].read_end = read->end;
    app->sessions[link].read_tag = tag;
    app->sessions[link].read_packed = packed;
    return 0;
}

/* Each of these two sends one frame, from the record `first` on. It returns the next number to
 * send, or `read_end` if the link has failed. */
static uint32_t send_records(bl_app *app, bl_session *session, uint32_t first) {
    const bl_records_message range = {session->read_next,
                                      bl_min(first + BL_RECORDS_PER_FRAME, session->read_end)};
    bl_writer writer;
    bl_frame_begin(&writer, &session->outlet, BL_MESSAGE_RECORDS, session->read_tag);
    bl_frame_add_message(&writer, &bl_records_layout, &range);
    for (uint32_t number = first; number < range.end; number++) {
        uint8_t slot[BL_SLOT_BYTES];
        if (bl_ring_read(&app->store.diary, number, slot)) {
            bl_frame_add(&writer, slot, BL_RECORD_BYTES);
        }
    }
    return bl_frame_end(&writer) ? range.end : session->read_end;
}

/* Not inlined, so that its buffers are on the stack only while it runs. */
BL_NOINLINE uint32_t send_packed(bl_app *app, bl_session *session, uint32_t first) {
    const uint32_t limit = bl_min(first + UINT8_MAX, session->read_end);
    uint8_t bytes[BL_MAX_BODY_BYTES - BL_PACKED_RECORDS_BYTES];
    bl_packer packer;
    bl_packing_begin(&packer, bytes, sizeof bytes);
    uint32_t end = bl_min(first, limit);
    for (; end < limit; end++) {
        uint8_t slot[BL_SLOT_BYTES];
        if (bl_ring_read(&app->store.diary, end, slot) && !bl_packing_add(&packer, slot)) {
            break;
        }
    }
    const bl_packed_records_message range = {session->read_next, end, (uint8_t)packer.count};
    bl_writer writer;
    bl_frame_begin(&writer, &session->outlet, BL_MESSAGE_PACKED_RECORDS, session->read_tag);
    bl_frame_add_message(&writer, &bl_packed_records_layout, &range);
    bl_frame_add(&writer, bytes, bl_packing_bytes(&packer));
    return bl_frame_end(&writer) ? end : session->read_end;
}

bool bl_protocol_poll(bl_app *app, bl_link link) {
    bl_session *session = &app->sessions[link];
    if (session->read_next >= session->read_end) {
        return false;
    }
    bl_guard_note_activity(app, link);
    const uint32_t first = bl_max(session->read_next, bl_store_first(&app->store));
    session->read_next =
        session->read_packed ? send_packed(app, session, first) : send_records(app, session, first);
    return session->read_next < session->read_end;
}

static void dispatch(bl_app *app, bl_link link, const bl_frame *frame, const bl_request *body) {
    const uint16_t tag = frame->head.tag;
    uint8_t error = 0;
    uint32_t value = 0;
    switch (frame->head.type) {
    case BL_MESSAGE_GET_INFO:
        bl_shelf_store(app); /* so that a download gets every minute */
        send_info(app, link, tag);
        return;
    case BL_MESSAGE_READ:
    case BL_MESSAGE_READ_PACKED: /* which has the same fields */
        error = begin_read(app, link, tag, &body->read, frame->head.type == BL_MESSAGE_READ_PACKED);
        if (error == 0) {
            return;
        }
        break;
    case BL_MESSAGE_SET_CLOCK:
        error = bl_command_set_clock(app, &body->set_clock);
        break;
    case BL_MESSAGE_SET_UP:
        error = bl_command_set_up(app, &body->set_up);
        break;
    case BL_MESSAGE_ERASE:
        error = bl_command_erase(app, &body->erase);
        break;
    case BL_MESSAGE_SET_HEIGHT:
        error = bl_command_set_height(app, &body->set_height);
        break;
    case BL_MESSAGE_SET_PASSKEY:
        error = bl_command_set_passkey(app, link, &body->set_passkey);
        if (error == 0 && !bl_secure_is_keyed(app)) {
            bl_guard_link(app, BL_LINK_RADIO, false);
            bl_port_passkey_changed(app->port);
        }
        break;
    case BL_MESSAGE_SET_KEY:
        error = bl_command_set_key(app, link, &body->set_key);
        break;
    case BL_MESSAGE_ACKNOWLEDGE:
        error = bl_command_acknowledge(app, &body->acknowledge);
        break;
    case BL_MESSAGE_SET_LIVE:
        app->sessions[link].live = body->set_live.on != 0;
        app->sessions[link].live_tag = tag;
        break;
    case BL_MESSAGE_MARK_DOSE:
        error = bl_command_mark_dose(app, &body->mark_dose);
        break;
    case BL_MESSAGE_ADD_MARK:
        error = bl_wearer_add_mark(app, &body->add_mark);
        break;
    case BL_MESSAGE_GET_WORN: {
        const bl_worn_message worn = bl_wearer_worn(app, &body->get_worn);
        send(app, link, BL_MESSAGE_WORN, tag, &bl_worn_layout, &worn);
        return;
    }
    case BL_MESSAGE_SELF_TEST:
        value = bl_command_self_test(app);
        break;
    case BL_MESSAGE_TEST_BEGIN:
        bl_test_begin(app, link, tag, &body->test_begin);
        break;
    case BL_MESSAGE_TEST_START:
    case BL_MESSAGE_TEST_PUSH:
    case BL_MESSAGE_TEST_STAMP:
    case BL_MESSAGE_TEST_STOP:
    case BL_MESSAGE_TEST_END:
        error = bl_test_step(app, link, frame);
        value = app->test.outputs;
        break;
    default:
        error = BL_ERROR_UNKNOWN_MESSAGE;
        break;
    }
    send_outcome(app, link, tag, error, value);
}

/* A type that the belt does not know has no fields, and is not for wearers. */
static bl_request_rule rule_for(uint8_t type) {
    for (uint32_t i = 0; i < BL_REQUEST_RULES; i++) {
        if (bl_request_rules[i].type == type) {
            return bl_request_rules[i];
        }
    }
    return (bl_request_rule){.type = type};
}

static void answer(bl_app *app, bl_link link, const bl_frame *frame, bl_frame_status status) {
    const uint8_t type = frame->head.type;
    const bl_request_rule rule = rule_for(type);
    /* Test mode checks its own steps, since a bad one ends the test. */
    const bool is_step = type >= BL_MESSAGE_TEST_START && type <= BL_MESSAGE_TEST_END;
    const bl_layout *layout = is_step ? NULL : rule.layout;
    app->sessions[link].read_end = 0;
    if (status == BL_FRAME_TOO_LONG) {
        send_outcome(app, link, frame->head.tag, BL_ERROR_TOO_LONG, 0);
    } else if (frame->head.version != BL_PROTOCOL_VERSION) {
        send_outcome(app, link, frame->head.tag, BL_ERROR_BAD_VERSION, 0);
    } else if (app->sessions[link].role == BL_ROLE_WEARER && !rule.wearer) {
        send_outcome(app, link, frame->head.tag, BL_ERROR_NOT_ALLOWED, 0);
    } else if (layout != NULL && frame->body_bytes < layout->packed_bytes) {
        send_outcome(app, link, frame->head.tag, BL_ERROR_BAD_LENGTH, 0);
    } else {
        bl_request body = {0};
        if (layout != NULL) {
            bl_decode(layout, frame->body, &body);
        }
        dispatch(app, link, frame, &body);
    }
}

static void send_plain(bl_app *app, bl_link link, uint8_t type, uint16_t tag, const uint8_t *body,
                       uint32_t count) {
    bl_writer writer;
    bl_frame_begin_plain(&writer, &app->sessions[link].outlet, type, tag);
    bl_frame_add(&writer, body, count);
    (void)bl_frame_end(&writer);
}

/* Refuses a frame from outside the session, which goes on undisturbed. */
static void turn_away(bl_app *app, bl_link link, const bl_frame *frame, uint8_t error) {
    send_plain(app, link, BL_MESSAGE_ERROR, frame->head.tag, &error, sizeof error);
}

static void greet(bl_app *app, bl_link link, const bl_frame *frame) {
    bl_hello_message hello;
    bl_welcome_message welcome;
    if (frame->body_bytes < BL_HELLO_BYTES) {
        turn_away(app, link, frame, BL_ERROR_BAD_LENGTH);
        return;
    }
    bl_decode(&bl_hello_layout, frame->body, &hello);
    if (!bl_guard_admits(app, link, &hello)) {
        return;
    }
    const uint8_t error = bl_secure_accept(app, link, &hello, &welcome);
    if (error == 0) {
        send_plain(app, link, BL_MESSAGE_WELCOME, frame->head.tag, welcome.message,
                   sizeof welcome.message);
        return;
    }
    if (error == BL_ERROR_WRONG_KEY) {
        bl_guard_note_failure(app, link);
    }
    turn_away(app, link, frame, error);
}

/* Decides who is asking. A request gets through if it is sealed, or if it is plain and comes by the
 * wire or to a belt that has never had a key. */
static void admit(bl_app *app, bl_link link, bl_frame *frame, bl_frame_status status) {
    bl_session *session = &app->sessions[link];
    const bool sound = status == BL_FRAME_VALID && frame->head.version == BL_PROTOCOL_VERSION;
    const bool sealed = sound && frame->head.type == BL_MESSAGE_SEALED_REQUEST;
    if (sound && frame->head.type == BL_MESSAGE_HELLO) {
        greet(app, link, frame);
    } else if (sealed && session->role != 0) {
        if (bl_secure_open(session, frame)) {
            answer(app, link, frame, status);
            bl_guard_note_activity(app, link); /* afterwards, as the request may set the clock */
        }
    } else if (sealed || (link == BL_LINK_RADIO && bl_secure_is_keyed(app))) {
        turn_away(app, link, frame, BL_ERROR_NEEDS_KEY);
    } else {
        if (session->role != 0) { /* another host has taken the cable */
            bl_secure_end(app, link);
        }
        answer(app, link, frame, status);
    }
}

void bl_protocol_receive(bl_app *app, bl_link link, const uint8_t *bytes, uint32_t count) {
    bl_session *session = &app->sessions[link];
    bl_guard_count_bytes(app, link, count);
    for (uint32_t i = 0; i < count && session->open; i++) {
        bl_frame frame;
        const bl_frame_status status = bl_frame_parse(&session->parser, bytes[i], &frame);
        /* Answers are ignored: on a line that echoes, replying to them would loop forever. */
        if (status != BL_FRAME_NONE && frame.head.type < FIRST_ANSWER_TYPE) {
            admit(app, link, &frame, status);
        }
    }
}
