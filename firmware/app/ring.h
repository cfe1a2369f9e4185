/* A ring of numbered, checksummed slots in flash, which survives a power cut at any moment.
 *
 * A slot starts with its number and ends with a CRC-32. The number is also its place: slot n lies
 * at n modulo the ring's size. So there is no index to keep, a torn slot merely leaves a gap, and
 * every page is erased once in each pass. docs/storage.md gives the reasoning.
 *
 * A paired ring holds diary records more densely: each two slots share one cell, the pair's head,
 * for their number, era and model. Callers see whole slots all the same.
 */
#ifndef BL_RING_H
#define BL_RING_H

#include "codec.h"
#include "port.h"
#include "schema.h"

#define BL_SLOT_BYTES (BL_RECORD_BYTES + BL_CRC_BYTES)

typedef struct {
    bl_port *port;
    uint32_t first_page;
    uint32_t pages;
    uint32_t slot_bytes; /* a multiple of BL_CELL_BYTES */
    uint32_t per_page;
    uint32_t end; /* the next slot's number */
    bool paired;
    bool read_only; /* it has no room, whatever it holds */
} bl_ring;

/* Finds the end, which is never below `floor`. `slot` is scratch space of `slot_bytes`. Returns
 * the first number of the oldest page that holds a valid slot, or the end if there is none. */
uint32_t bl_ring_open(bl_ring *ring, bl_port *port, uint32_t first_page, uint32_t pages,
                      uint32_t slot_bytes, uint32_t floor, uint8_t *slot);
/* The same for a paired ring, whose slots are of BL_SLOT_BYTES. */
uint32_t bl_ring_open_paired(bl_ring *ring, bl_port *port, uint32_t first_page, uint32_t pages,
                             uint32_t floor, uint8_t *slot);

/* Slots below this number have been overwritten. */
uint32_t bl_ring_first(const bl_ring *ring);
/* How many slots can be appended without erasing slot `keep` or a later one. */
uint32_t bl_ring_room(const bl_ring *ring, uint32_t keep);
/* The first number of a page that is not below `number`. */
uint32_t bl_ring_page_ceiling(const bl_ring *ring, uint32_t number);

/* False if that slot is blank, torn, damaged or overwritten. */
bool bl_ring_read(const bl_ring *ring, uint32_t number, uint8_t *slot);
/* Fills in the number and checksum, writes the slot and reads it back; on a fault, tries a few
 * later places. False if there is no room or every attempt failed. */
bool bl_ring_append(bl_ring *ring, uint8_t *slot, uint32_t keep);
/* Erases the page that is the place of slot `number`. */
bool bl_ring_erase(const bl_ring *ring, uint32_t number);

#endif
