#include "frame.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

_Static_assert(BL_SEAL_BYTES == BL_INNER_HEAD_BYTES + BL_NOISE_MAC_BYTES, "a head and a MAC");

void bl_frame_reset(bl_parser *parser) {
    parser->count = 0;
    parser->escaped = false;
    parser->broken = false;
    parser->overflowed = false;
}

static bl_frame_status judge(const bl_parser *parser, bl_frame *frame) {
    if (parser->broken || parser->escaped || parser->count < BL_FRAME_HEAD_BYTES + BL_CRC_BYTES) {
        return BL_FRAME_NONE;
    }
    bl_decode(&bl_frame_head_layout, parser->bytes, &frame->head);
    frame->body = &parser->bytes[BL_FRAME_HEAD_BYTES];
    frame->body_bytes = 0;
    if (parser->overflowed) {
        return BL_FRAME_TOO_LONG;
    }
    const uint32_t covered = parser->count - BL_CRC_BYTES;
    if (bl_crc32(0, parser->bytes, covered) != bl_get_u32(&parser->bytes[covered])) {
        return BL_FRAME_NONE;
    }
    frame->body_bytes = covered - BL_FRAME_HEAD_BYTES;
    return BL_FRAME_VALID;
}

bl_frame_status bl_frame_parse(bl_parser *parser, uint8_t byte, bl_frame *frame) {
    if (byte == END) {
        const bl_frame_status status = judge(parser, frame);
        bl_frame_reset(parser);
        return status;
    }
    if (parser->escaped) {
        parser->escaped = false;
        parser->broken = parser->broken || (byte != ESCAPED_END && byte != ESCAPED_ESCAPE);
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        parser->escaped = true;
        return BL_FRAME_NONE;
    }
    const bool sealed = parser->bytes[1] == BL_MESSAGE_SEALED_REQUEST;
    if (parser->count < (sealed ? sizeof parser->bytes : BL_MAX_FRAME_BYTES)) {
        parser->bytes[parser->count++] = byte;
    } else {
        parser->overflowed = true;
    }
    return BL_FRAME_NONE;
}

static void flush(bl_writer *writer) {
    if (!writer->failed) {
        const bl_outlet *outlet = writer->outlet;
        writer->failed = !bl_port_send(outlet->port, outlet->link, writer->packet, writer->count);
    }
    writer->count = 0;
}

static void put(bl_writer *writer, uint8_t byte) {
    if (writer->count == BL_PACKET_BYTES) {
        flush(writer);
    }
    writer->packet[writer->count++] = byte;
}

void bl_frame_begin_plain(bl_writer *writer, bl_outlet *outlet, uint8_t type, uint16_t tag) {
    const bl_frame_head head = {BL_PROTOCOL_VERSION, type, tag};
    uint8_t packed[BL_FRAME_HEAD_BYTES];
    bl_encode(&bl_frame_head_layout, &head, packed);
    *writer = (bl_writer){.outlet = outlet};
    put(writer, END);
    bl_frame_add(writer, packed, sizeof packed);
}

void bl_frame_begin(bl_writer *writer, bl_outlet *outlet, uint8_t type, uint16_t tag) {
    if (!outlet->sealed) {
        bl_frame_begin_plain(writer, outlet, type, tag);
        return;
    }
    *writer = (bl_writer){.outlet = outlet, .held = BL_INNER_HEAD_BYTES};
    outlet->held[0] = type;
    outlet->held[1] = (uint8_t)tag;
    outlet->held[2] = (uint8_t)(tag >> 8U);
}

static void hold(bl_writer *writer, const uint8_t *bytes, uint32_t count) {
    if (count > BL_INNER_HEAD_BYTES + BL_MAX_BODY_BYTES - writer->held) {
        writer->failed = true;
        return;
    }
    bl_copy_bytes(&writer->outlet->held[writer->held], bytes, count);
    writer->held += count;
}

void bl_frame_add(bl_writer *writer, const uint8_t *bytes, uint32_t count) {
    if (writer->held > 0) {
        hold(writer, bytes, count);
        return;
    }
    writer->crc = bl_crc32(writer->crc, bytes, count);
    for (uint32_t i = 0; i < count; i++) {
        if (bytes[i] == END || bytes[i] == ESCAPE) {
            put(writer, ESCAPE);
            put(writer, bytes[i] == END ? ESCAPED_END : ESCAPED_ESCAPE);
        } else {
            put(writer, bytes[i]);
        }
    }
}

void bl_frame_add_message(bl_writer *writer, const bl_layout *layout, const void *message) {
    uint8_t packed[BL_INFO_BYTES];
    bl_encode(layout, message, packed);
    bl_frame_add(writer, packed, layout->packed_bytes);
}

/* Goes on as a plain frame whose body is the encrypted one. */
static void seal(bl_writer *writer) {
    bl_outlet *outlet = writer->outlet;
    const uint32_t count = writer->held;
    bl_frame_begin_plain(writer, outlet, BL_MESSAGE_SEALED_ANSWER, (uint16_t)outlet->cipher.nonce);
    bl_noise_seal(&outlet->cipher, outlet->held, count);
    bl_frame_add(writer, outlet->held, count + BL_NOISE_MAC_BYTES);
}

bool bl_frame_end(bl_writer *writer) {
    uint8_t crc[BL_CRC_BYTES];
    if (writer->held > 0 && !writer->failed) {
        seal(writer);
    }
    bl_put_u32(crc, writer->crc);
    bl_frame_add(writer, crc, sizeof crc);
    put(writer, END);
    flush(writer);
    return !writer->failed;
}
