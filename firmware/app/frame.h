/* Frames on a stream of bytes: head, body and CRC-32, escaped and delimited as in SLIP. */
#ifndef BL_FRAME_H
#define BL_FRAME_H

#include "port.h"
#include "schema.h"

/* All zeros is ready for use. */
typedef struct {
    uint8_t bytes[BL_MAX_FRAME_BYTES];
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

/* Sends a frame as it is built, so that only one packet is ever held. */
typedef struct {
    bl_port *port;
    bl_link link;
    uint32_t crc;
    uint32_t count;
    uint8_t packet[BL_PACKET_BYTES];
    bool failed;
} bl_writer;

void bl_frame_begin(bl_writer *writer, bl_port *port, bl_link link, uint8_t type, uint16_t tag);
void bl_frame_add(bl_writer *writer, const uint8_t *bytes, uint32_t count);
/* Packs and adds a message of at most BL_INFO_BYTES. */
void bl_frame_add_message(bl_writer *writer, const bl_layout *layout, const void *message);
/* False if the link refused any part. */
bool bl_frame_end(bl_writer *writer);

#endif
