/* The STM32L476's flash, with the ways in which a power cut can leave it.
 *
 * Once the power has failed nothing changes any more, so the application can run on to the end of
 * its call without effect.
 */
#include "simulator.h"

#define CELLS (BL_PAGE_BYTES / BL_CELL_BYTES)
#define BLANK UINT64_MAX

enum { ERASED, USED, WEAK, FADING, FAULTY };

_Static_assert(sizeof(((bl_sim_page *)0)->cells) == BL_PAGE_BYTES, "a page is its cells");

static uint64_t random_bits(bl_port *port) {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < 4U; i++) {
        port->random = port->random * 1664525U + 1013904223U;
        bits = bits << 16U | port->random >> 16U;
    }
    return bits;
}

static bool power_fails(bl_port *port) {
    port->powered = ++port->operations != port->cut_at;
    return !port->powered;
}

static void set(bl_sim_page *page, uint32_t cell, uint64_t value, uint8_t state) {
    page->cells[cell] = value;
    page->states[cell] = state;
}

/* Leaves a cell part of the way to `goal`. */
static void tear(bl_port *port, bl_sim_page *page, uint32_t cell, uint64_t goal, bl_tear how) {
    const uint64_t old = page->cells[cell];
    const uint64_t between = old ^ ((old ^ goal) & random_bits(port));
    if (how == BL_TEAR_BITS || how == BL_TEAR_FAULT) {
        set(page, cell, between, how == BL_TEAR_BITS ? USED : FAULTY);
    } else if (how == BL_TEAR_BLANK) {
        set(page, cell, BLANK, USED);
    } else if (how == BL_TEAR_WEAK) {
        set(page, cell, goal, WEAK);
    }
}

static void clear(bl_sim_page *page) {
    for (uint32_t cell = 0; cell < CELLS; cell++) {
        set(page, cell, BLANK, ERASED);
    }
}

static bl_sim_page *page_at(bl_port *port, uint32_t page) {
    return page < port->page_count ? &port->pages[page] : &port->key_pages[page - port->page_count];
}

void bl_sim_format(bl_port *port) {
    for (uint32_t page = 0; page < port->page_count + BL_KEY_PAGES; page++) {
        clear(page_at(port, page));
    }
}

static void load(bl_sim_page *pages, uint32_t count, const uint8_t *image) {
    for (uint32_t page = 0; page < count; page++) {
        for (uint32_t cell = 0; cell < CELLS; cell++, image += BL_CELL_BYTES) {
            const uint64_t value = bl_get_u32(image) | (uint64_t)bl_get_u32(&image[4]) << 32U;
            set(&pages[page], cell, value, value == BLANK ? ERASED : USED);
        }
    }
}

void bl_sim_load(bl_port *port, const uint8_t *image) {
    bl_sim_format(port);
    load(port->pages, port->page_count, image);
}

void bl_sim_load_keys(bl_port *port, const uint8_t *image) {
    load(port->key_pages, BL_KEY_PAGES, image);
}

void bl_sim_age_flash(bl_port *port) {
    for (uint32_t page = 0; page < port->page_count + BL_KEY_PAGES; page++) {
        uint8_t *states = page_at(port, page)->states;
        for (uint32_t cell = 0; cell < CELLS; cell++) {
            if (states[cell] == WEAK || states[cell] == FADING) {
                states[cell]++;
            }
        }
    }
}

static bool exists(const bl_port *port, uint32_t page) {
    return page < port->page_count + BL_KEY_PAGES;
}

bool bl_port_flash_read(bl_port *port, uint32_t offset, uint64_t *cell) {
    if (!exists(port, offset / BL_PAGE_BYTES)) {
        return false;
    }
    const bl_sim_page *page = page_at(port, offset / BL_PAGE_BYTES);
    const uint32_t index = offset % BL_PAGE_BYTES / BL_CELL_BYTES;
    *cell = page->cells[index];
    return page->states[index] != FAULTY;
}

bool bl_port_flash_write(bl_port *port, uint32_t offset, uint64_t cell) {
    bl_sim_page *page = page_at(port, offset / BL_PAGE_BYTES);
    const uint32_t index = offset % BL_PAGE_BYTES / BL_CELL_BYTES;
    if (!port->powered) {
        return false;
    }
    const bool cut = power_fails(port);
    if (page->states[index] != ERASED || offset % BL_CELL_BYTES != 0) {
        port->violations++;
        set(page, index, page->cells[index] & cell, FAULTY);
    } else if (cut) {
        tear(port, page, index, cell, port->tear);
    } else {
        set(page, index, cell, USED);
    }
    return !cut;
}

bool bl_port_flash_erase(bl_port *port, uint32_t page) {
    if (!exists(port, page)) {
        return false;
    }
    bl_sim_page *target = page_at(port, page);
    if (!port->powered || target->worn_out) {
        return false;
    }
    target->erases++;
    if (!power_fails(port)) {
        clear(target);
        return true;
    }
    /* Damage to only some cells leaves old slots intact among the ruins. */
    const bool patchy = port->tear == BL_TEAR_BITS || port->tear == BL_TEAR_FAULT;
    for (uint32_t cell = 0; cell < CELLS; cell++) {
        if (!patchy || random_bits(port) % 4U == 0) {
            tear(port, target, cell, BLANK, port->tear);
        }
    }
    return false;
}
