/* Bytes that came over a link and wait for the main loop.
 *
 * One writer and one reader, either of which may be an interrupt. All zeros is empty.
 */
#ifndef BL_INBOX_H
#define BL_INBOX_H

#include <stdbool.h>
#include <stdint.h>

#define BL_INBOX_BYTES 1024U /* one request; a power of two, so that the counts may wrap */

typedef struct {
    volatile uint32_t written;
    volatile uint32_t taken;
    volatile uint8_t bytes[BL_INBOX_BYTES];
} bl_inbox;

static inline bool bl_inbox_is_empty(const bl_inbox *inbox) {
    return inbox->written == inbox->taken;
}

/* A full inbox drops the byte. The frame's checksum then fails, and the host asks again. */
static inline void bl_inbox_put(bl_inbox *inbox, uint8_t byte) {
    uint32_t written = inbox->written;
    if (written - inbox->taken < BL_INBOX_BYTES) {
        inbox->bytes[written % BL_INBOX_BYTES] = byte;
        inbox->written = written + 1;
    }
}

/* Moves up to `room` bytes out, and returns how many. */
static inline uint32_t bl_inbox_take(bl_inbox *inbox, uint8_t *bytes, uint32_t room) {
    uint32_t taken = inbox->taken;
    uint32_t count = inbox->written - taken;
    count = count < room ? count : room;
    for (uint32_t i = 0; i < count; i++) {
        bytes[i] = inbox->bytes[(taken + i) % BL_INBOX_BYTES];
    }
    inbox->taken = taken + count;
    return count;
}

#endif
