#include "ring.h"

#include "codec.h"

#define BLANK UINT64_MAX
#define ATTEMPTS 4U

static uint32_t size_of(const bl_ring *ring) {
    return ring->pages * ring->per_page;
}

static uint32_t page_of(const bl_ring *ring, uint32_t number) {
    return ring->first_page + number / ring->per_page % ring->pages;
}

static uint32_t offset_of(const bl_ring *ring, uint32_t number) {
    return page_of(ring, number) * BL_PAGE_BYTES + number % ring->per_page * ring->slot_bytes;
}

static uint32_t page_floor(const bl_ring *ring, uint32_t number) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a slot is smaller than a page */
    return number - number % ring->per_page;
}

static uint32_t checksum_of(const bl_ring *ring, const uint8_t *slot) {
    return bl_crc32(0, slot, ring->slot_bytes - BL_CRC_BYTES);
}

/* Reads the slot at position `place`. True if its checksum and its position are right. */
static bool load(const bl_ring *ring, uint32_t place, uint8_t *slot) {
    const uint32_t offset = offset_of(ring, place);
    for (uint32_t i = 0; i < ring->slot_bytes; i += BL_CELL_BYTES) {
        uint64_t cell = 0;
        if (!bl_port_flash_read(ring->port, offset + i, &cell) || (i == 0 && cell == BLANK)) {
            return false;
        }
        bl_put_u32(&slot[i], (uint32_t)cell);
        bl_put_u32(&slot[i + 4U], (uint32_t)(cell >> 32U));
    }
    return bl_get_u32(&slot[ring->slot_bytes - BL_CRC_BYTES]) == checksum_of(ring, slot) &&
           offset_of(ring, bl_get_u32(slot)) == offset;
}

static bool is_blank(const bl_ring *ring, uint32_t number) {
    const uint32_t offset = offset_of(ring, number);
    for (uint32_t i = 0; i < ring->slot_bytes; i += BL_CELL_BYTES) {
        uint64_t cell = 0;
        if (!bl_port_flash_read(ring->port, offset + i, &cell) || cell != BLANK) {
            return false;
        }
    }
    return true;
}

static bool program(const bl_ring *ring, uint32_t number, uint8_t *slot) {
    bl_put_u32(slot, number);
    bl_put_u32(&slot[ring->slot_bytes - BL_CRC_BYTES], checksum_of(ring, slot));
    const uint32_t offset = offset_of(ring, number);
    for (uint32_t i = 0; i < ring->slot_bytes; i += BL_CELL_BYTES) {
        const uint64_t cell = bl_get_u32(&slot[i]) | (uint64_t)bl_get_u32(&slot[i + 4U]) << 32U;
        uint64_t stored = 0;
        if (!bl_port_flash_write(ring->port, offset + i, cell) ||
            !bl_port_flash_read(ring->port, offset + i, &stored) || stored != cell) {
            return false;
        }
    }
    return true;
}

/* The next slot to write in the page at `start`. A write that is cut early can spoil a cell that
 * still reads as blank, so the first blank slot is skipped. If that happens to the first write
 * after a boot, the next boot picks the same slot, and the read-back check finds any damage. */
static uint32_t end_within(const bl_ring *ring, uint32_t start) {
    uint32_t used = ring->per_page;
    while (used > 0 && is_blank(ring, start + used - 1U)) {
        used--;
    }
    return start + (used < ring->per_page ? used + 1U : used);
}

uint32_t bl_ring_open(bl_ring *ring, bl_port *port, uint32_t first_page, uint32_t pages,
                      uint32_t slot_bytes, uint32_t floor, uint8_t *slot) {
    *ring = (bl_ring){port, first_page, pages, slot_bytes, BL_PAGE_BYTES / slot_bytes, 0};
    uint32_t oldest = UINT32_MAX;
    uint32_t newest = 0;
    for (uint32_t start = 0; start < size_of(ring); start += ring->per_page) {
        for (uint32_t place = start; place < start + ring->per_page; place++) {
            if (load(ring, place, slot)) {
                const uint32_t page = page_floor(ring, bl_get_u32(slot));
                oldest = page < oldest ? page : oldest;
                newest = page > newest ? page : newest;
                break;
            }
        }
    }
    if (oldest != UINT32_MAX) {
        ring->end = end_within(ring, newest);
    }
    if (ring->end < floor) {
        ring->end = bl_ring_page_ceiling(ring, floor);
    }
    return oldest < ring->end ? oldest : ring->end;
}

uint32_t bl_ring_page_ceiling(const bl_ring *ring, uint32_t number) {
    return page_floor(ring, number + ring->per_page - 1U);
}

uint32_t bl_ring_first(const bl_ring *ring) {
    const uint32_t erased_to = bl_ring_page_ceiling(ring, ring->end);
    return erased_to > size_of(ring) ? erased_to - size_of(ring) : 0;
}

uint32_t bl_ring_room(const bl_ring *ring, uint32_t keep) {
    const uint32_t limit = page_floor(ring, keep) + size_of(ring);
    return limit > ring->end ? limit - ring->end : 0;
}

bool bl_ring_read(const bl_ring *ring, uint32_t number, uint8_t *slot) {
    return load(ring, number, slot) && bl_get_u32(slot) == number;
}

bool bl_ring_erase(const bl_ring *ring, uint32_t number) {
    return bl_port_flash_erase(ring->port, page_of(ring, number));
}

bool bl_ring_append(bl_ring *ring, uint8_t *slot, uint32_t keep) {
    for (uint32_t attempt = 0; attempt < ATTEMPTS && bl_ring_room(ring, keep) > 0; attempt++) {
        const uint32_t number = ring->end;
        /* Even a page that reads as blank is erased first: its last erase may have been cut. */
        if (number % ring->per_page == 0 && !bl_ring_erase(ring, number)) {
            ring->end += ring->per_page;
            continue;
        }
        ring->end++;
        if (program(ring, number, slot)) {
            return true;
        }
    }
    return false;
}
