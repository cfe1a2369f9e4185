/* Frames on a stream of bytes: head, body and CRC-32, escaped and delimited as in SLIP. */
#ifndef BL_FRAME_H
#define BL_FRAME_H

#include "noise.h"
#include "port.h"
#include "schema.h"

/* Inside a sealed frame the head has no version. */
#define BL_INNER_HEAD_BYTES (BL_FRAME_HEAD_BYTES - 1U)
#define BL_MAX_BODY_BYTES (BL_MAX_FRAME_BYTES - BL_FRAME_HEAD_BYTES - BL_CRC_BYTES)

/* All zeros is ready for use. */
typedef struct {
    uint8_t bytes[BL_MAX_FRAME_BYTES + BL_SEAL_BYTES];
    uint16_t count;
    bool escaped;
    bool broken;
    bool overflowed;
} bl_parser;

typedef enum { BL_FRAME_NONE, BL_FRAME_VALID, BL_FRAME_TOO_LONG } bl_frame_status;

/* `body` points into the parser, and lasts until its next byte. */
typedef struct {
    bl_frame_head head;
    const uint8_t *body;
    uint32_t body_bytes;
} bl_frame;

/* Takes one byte. A damaged frame is dropped without an answer. Of one that is too long, `frame`
 * gets only the head, whose checksum is not verified. */
bl_frame_status bl_frame_parse(bl_parser *parser, uint8_t byte, bl_frame *frame);
/* Drops a frame that has begun. */
void bl_frame_reset(bl_parser *parser);

/* Where a link's frames go. */
typedef struct {
    bl_port *port;
    bl_link link;
    bool sealed; /* each frame is encrypted with `cipher`, and sent inside a `sealed_answer` */
    bl_cipher cipher;
    uint8_t held[BL_MAX_BODY_BYTES + BL_SEAL_BYTES];
} bl_outlet;

/* Sends a plain frame as it is built, and a sealed one at its end. One to an outlet at a time. */
typedef struct {
    bl_outlet *outlet;
    uint32_t held; /* bytes that await sealing; 0 for a plain frame */
    uint32_t crc;
    uint32_t count;
    uint8_t packet[BL_PACKET_BYTES];
    bool failed;
} bl_writer;

void bl_frame_begin(bl_writer *writer, bl_outlet *outlet, uint8_t type, uint16_t tag);
/* Begins a frame that is not sealed, even within a session. */
void bl_frame_begin_plain(bl_writer *writer, bl_outlet *outlet, uint8_t type, uint16_t tag);
void bl_frame_add(bl_writer *writer, const uint8_t *bytes, uint32_t count);
/* Packs and adds a message of at most BL_INFO_BYTES. */
void bl_frame_add_message(bl_writer *writer, const bl_layout *layout, const void *message);
/* False if the link refused any part. */
bool bl_frame_end(bl_writer *writer);

#endif
