#include "ring.h"

#define BLANK UINT64_MAX
#define ATTEMPTS 4U

/* Places in `record_head`. */
#define KIND_AT 4U
#define ERA_AND_MODEL_AT 5U

#define BODY_BYTES (BL_SLOT_BYTES - BL_CELL_BYTES)
#define PAIR_BYTES (BL_CELL_BYTES + 2U * BODY_BYTES)
#define PAIRED_PER_PAGE (BL_PAGE_BYTES / PAIR_BYTES * 2U)
#define SPARE_HEADS (BL_PAGE_BYTES % PAIR_BYTES / BL_CELL_BYTES)

_Static_assert(ERA_AND_MODEL_AT + 4U == BL_RECORD_HEAD_BYTES, "a head holds the era and model");

static uint32_t size_of(const bl_ring *ring) {
    return ring->pages * ring->per_page;
}

static uint32_t page_of(const bl_ring *ring, uint32_t number) {
    return ring->first_page + number / ring->per_page % ring->pages;
}

static uint32_t offset_of(const bl_ring *ring, uint32_t number) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a slot is smaller than a page */
    const uint32_t index = number % ring->per_page;
    const uint32_t within = ring->paired ? index / 2U * PAIR_BYTES : index * ring->slot_bytes;
    return page_of(ring, number) * BL_PAGE_BYTES + within;
}

static bool is_second(const bl_ring *ring, uint32_t number) {
    return ring->paired && number % 2U == 1U;
}

/* Where a slot continues after its first cell, which is the head if it is paired. */
static uint32_t body_of(const bl_ring *ring, uint32_t number) {
    return offset_of(ring, number) + BL_CELL_BYTES + (is_second(ring, number) ? BODY_BYTES : 0U);
}

static uint32_t page_floor(const bl_ring *ring, uint32_t number) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a slot is smaller than a page */
    return number - number % ring->per_page;
}

static uint32_t checksum_of(const bl_ring *ring, const uint8_t *slot) {
    return bl_crc32(0, slot, ring->slot_bytes - BL_CRC_BYTES);
}

static uint64_t get_cell(const uint8_t *bytes) {
    return bl_get_u32(bytes) | (uint64_t)bl_get_u32(&bytes[4]) << 32U;
}

static void put_cell(uint8_t *bytes, uint64_t cell) {
    bl_put_u32(bytes, (uint32_t)cell);
    bl_put_u32(&bytes[4], (uint32_t)(cell >> 32U));
}

static bool holds(const bl_ring *ring, uint32_t offset, uint64_t wanted) {
    uint64_t cell = 0;
    return bl_port_flash_read(ring->port, offset, &cell) && cell == wanted;
}

/* False if a cell faults, or the first is blank. */
static bool read_cells(const bl_ring *ring, uint32_t offset, uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0; i < count; i += BL_CELL_BYTES) {
        uint64_t cell = 0;
        if (!bl_port_flash_read(ring->port, offset + i, &cell) || (i == 0 && cell == BLANK)) {
            return false;
        }
        put_cell(&bytes[i], cell);
    }
    return true;
}

static bool is_valid(const bl_ring *ring, uint32_t place, const uint8_t *slot) {
    return bl_get_u32(&slot[ring->slot_bytes - BL_CRC_BYTES]) == checksum_of(ring, slot) &&
           body_of(ring, bl_get_u32(slot)) == body_of(ring, place);
}

/* A slot's head is its pair's. In a diary that was carried over from format 1, it can instead be
 * one of the spare heads at the end of the page. The checksum tells which. */
static bool load_paired(const bl_ring *ring, uint32_t place, uint8_t *slot) {
    if (!read_cells(ring, body_of(ring, place), &slot[BL_CELL_BYTES], BODY_BYTES)) {
        return false;
    }
    const uint8_t kind = slot[BL_CELL_BYTES];
    const uint32_t page_end = (page_of(ring, place) + 1U) * BL_PAGE_BYTES;
    for (uint32_t spare = 0; spare <= SPARE_HEADS; spare++) {
        const uint32_t offset = spare ? page_end - spare * BL_CELL_BYTES : offset_of(ring, place);
        uint64_t head = 0;
        if (bl_port_flash_read(ring->port, offset, &head)) {
            bl_put_u32(slot, (uint32_t)head + place % PAIRED_PER_PAGE);
            slot[KIND_AT] = kind;
            bl_put_u32(&slot[ERA_AND_MODEL_AT], (uint32_t)(head >> 32U));
            if (is_valid(ring, place, slot)) {
                return true;
            }
        }
    }
    return false;
}

/* Reads the slot at position `place`. True if its checksum and its position are right. */
static bool load(const bl_ring *ring, uint32_t place, uint8_t *slot) {
    if (ring->paired) {
        return load_paired(ring, place, slot);
    }
    return read_cells(ring, offset_of(ring, place), slot, ring->slot_bytes) &&
           is_valid(ring, place, slot);
}

static bool is_blank(const bl_ring *ring, uint32_t number) {
    const uint32_t body = body_of(ring, number);
    for (uint32_t i = 0; i < ring->slot_bytes - BL_CELL_BYTES; i += BL_CELL_BYTES) {
        if (!holds(ring, body + i, BLANK)) {
            return false;
        }
    }
    return is_second(ring, number) || holds(ring, offset_of(ring, number), BLANK);
}

/* The first number of the page, and the record's era and model. */
static uint64_t head_of(const bl_ring *ring, uint32_t number, const uint8_t *slot) {
    return page_floor(ring, number) | (uint64_t)bl_get_u32(&slot[ERA_AND_MODEL_AT]) << 32U;
}

static bool write_cell(const bl_ring *ring, uint32_t offset, uint64_t cell) {
    return bl_port_flash_write(ring->port, offset, cell) && holds(ring, offset, cell);
}

static bool program(const bl_ring *ring, uint32_t number, uint8_t *slot) {
    bl_put_u32(slot, number);
    bl_put_u32(&slot[ring->slot_bytes - BL_CRC_BYTES], checksum_of(ring, slot));
    const uint64_t first = ring->paired ? head_of(ring, number, slot) : get_cell(slot);
    bool written = is_second(ring, number) || write_cell(ring, offset_of(ring, number), first);
    const uint32_t body = body_of(ring, number);
    for (uint32_t i = BL_CELL_BYTES; written && i < ring->slot_bytes; i += BL_CELL_BYTES) {
        uint64_t cell = get_cell(&slot[i]);
        if (ring->paired && i == BL_CELL_BYTES) { /* the kind replaces the model's last byte */
            cell = cell >> 8U << 8U | slot[KIND_AT];
        }
        written = write_cell(ring, body + i - BL_CELL_BYTES, cell);
    }
    return written;
}

/* The next slot to write in the page at `start`. A write that is cut early can spoil a cell that
 * still reads as blank, so the first blank slot is skipped. If that happens to the first write
 * after a boot, the next boot picks the same slot, and the read-back check finds any damage. */
static uint32_t end_within(const bl_ring *ring, uint32_t start) {
    uint32_t used = ring->per_page;
    while (used > 0 && is_blank(ring, start + used - 1U)) {
        used--;
    }
    /* The cut write may have passed over a pair's second slot, for the next pair's head. */
    const uint32_t end = used + (is_second(ring, used) ? 2U : 1U);
    return start + (end < ring->per_page ? end : ring->per_page);
}

static uint32_t find_end(bl_ring *ring, uint32_t floor, uint8_t *slot) {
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

uint32_t bl_ring_open(bl_ring *ring, bl_port *port, uint32_t first_page, uint32_t pages,
                      uint32_t slot_bytes, uint32_t floor, uint8_t *slot) {
    const uint32_t per_page = BL_PAGE_BYTES / slot_bytes;
    *ring = (bl_ring){port, first_page, pages, slot_bytes, per_page, 0, false, false};
    return find_end(ring, floor, slot);
}

uint32_t bl_ring_open_paired(bl_ring *ring, bl_port *port, uint32_t first_page, uint32_t pages,
                             uint32_t floor, uint8_t *slot) {
    *ring = (bl_ring){port, first_page, pages, BL_SLOT_BYTES, PAIRED_PER_PAGE, 0, true, false};
    return find_end(ring, floor, slot);
}

uint32_t bl_ring_page_ceiling(const bl_ring *ring, uint32_t number) {
    return page_floor(ring, number + ring->per_page - 1U);
}

uint32_t bl_ring_first(const bl_ring *ring) {
    const uint32_t erased_to = bl_ring_page_ceiling(ring, ring->end);
    return erased_to > size_of(ring) ? erased_to - size_of(ring) : 0;
}

uint32_t bl_ring_room(const bl_ring *ring, uint32_t keep) {
    /* The last slot of a pair does not count, because not every record can use it. */
    const uint32_t limit = page_floor(ring, keep) + size_of(ring) - (ring->paired ? 1U : 0U);
    return limit > ring->end && !ring->read_only ? limit - ring->end : 0;
}

bool bl_ring_read(const bl_ring *ring, uint32_t number, uint8_t *slot) {
    return load(ring, number, slot) && bl_get_u32(slot) == number;
}

bool bl_ring_erase(const bl_ring *ring, uint32_t number) {
    return bl_port_flash_erase(ring->port, page_of(ring, number));
}

bool bl_ring_append(bl_ring *ring, uint8_t *slot, uint32_t keep) {
    for (uint32_t attempt = 0; attempt < ATTEMPTS && bl_ring_room(ring, keep) > 0; attempt++) {
        if (is_second(ring, ring->end) &&
            !holds(ring, offset_of(ring, ring->end), head_of(ring, ring->end, slot))) {
            ring->end++; /* another era or model needs a pair of its own */
        }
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
