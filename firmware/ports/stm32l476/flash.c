#include "flash.h"

#include "cortex.h"
#include "port.h"
#include "system.h"

#define FLASH_START 0x08000000U
#define PAGES_PER_BANK 256U
#define FIRST_KEY 0x45670123U
#define SECOND_KEY 0xCDEF89ABU
#define ERRORS                                                                                     \
    (FLASH_SR_OPERR | FLASH_SR_PROGERR | FLASH_SR_WRPERR | FLASH_SR_PGAERR | FLASH_SR_SIZERR |     \
     FLASH_SR_PGSERR | FLASH_SR_MISERR | FLASH_SR_FASTERR | FLASH_SR_RDERR | FLASH_SR_OPTVERR)

extern const uint8_t bl_diary_start[], bl_diary_end[];

static volatile enum { IDLE, READING, TORN } read_state;

uint32_t bl_flash_pages(void) {
    return ((uintptr_t)bl_diary_end - (uintptr_t)bl_diary_start) / BL_PAGE_BYTES;
}

static bool is_cell(uint32_t offset) {
    return offset % BL_CELL_BYTES == 0 && offset / BL_PAGE_BYTES < bl_flash_pages();
}

static bl_register *words_at(uint32_t offset) {
    return (bl_register *)((uintptr_t)bl_diary_start + offset);
}

/* ECCR is not consulted, because a torn cell can corrupt it (ES0250 2.2.9). A handler that trusted
 * it would reset the belt, which would meet the same cell at every boot. */
bool bl_flash_absorb_error(void) {
    if (read_state == IDLE) {
        return false;
    }
    FLASH->ECCR = FLASH_ECCR_ECCD | FLASH_ECCR_ECCC;
    read_state = TORN;
    bl_barrier(); /* ES0250 2.1.3, as in bl_wake */
    return true;
}

bool bl_port_flash_read(bl_port *port, uint32_t offset, uint64_t *cell) {
    (void)port;
    if (!is_cell(offset)) {
        return false;
    }
    const bl_register *words = words_at(offset);
    read_state = READING;
    uint32_t low = words[0];
    uint32_t high = words[1];
    bl_barrier();
    bool whole = read_state == READING;
    read_state = IDLE;
    *cell = (uint64_t)high << 32 | low;
    return whole;
}

static bool begin(uint32_t operation) {
    if (!bl_spin_until(&FLASH->SR, FLASH_SR_BSY, 0)) {
        return false;
    }
    if (FLASH->CR & FLASH_CR_LOCK) {
        FLASH->KEYR = FIRST_KEY;
        FLASH->KEYR = SECOND_KEY;
    }
    FLASH->SR = ERRORS; /* an old error would fail this operation too */
    bl_modify(&FLASH->CR, FLASH_CR_PG | FLASH_CR_PER | FLASH_CR_PNB | FLASH_CR_BKER, operation);
    return true;
}

/* Between operations the flash is locked, so that a stray store cannot change it. */
static bool finish(void) {
    bl_barrier();
    if (!bl_spin_until(&FLASH->SR, FLASH_SR_BSY, 0)) {
        return false;
    }
    bool clean = !(FLASH->SR & ERRORS);
    bl_modify(&FLASH->CR, FLASH_CR_PG | FLASH_CR_PER, FLASH_CR_LOCK);
    return clean;
}

bool bl_port_flash_write(bl_port *port, uint32_t offset, uint64_t cell) {
    (void)port;
    if (!is_cell(offset) || !begin(FLASH_CR_PG)) {
        return false;
    }
    bl_register *words = words_at(offset);
    words[0] = (uint32_t)cell;
    words[1] = (uint32_t)(cell >> 32);
    return finish();
}

bool bl_port_flash_erase(bl_port *port, uint32_t page) {
    enum { ERASE_MS = 22 };
    (void)port;
    uint32_t absolute = ((uintptr_t)bl_diary_start - FLASH_START) / BL_PAGE_BYTES + page;
    uint32_t bank = absolute < PAGES_PER_BANK ? 0 : FLASH_CR_BKER;
    if (page >= bl_flash_pages() ||
        !begin(FLASH_CR_PER | bank | BL_BITS(FLASH_CR_PNB, absolute % PAGES_PER_BANK))) {
        return false;
    }
    /* The timer starts first: erasing the bank that holds the code stalls the processor. */
    bl_timer_start(ERASE_MS);
    FLASH->CR |= FLASH_CR_START;
    while (bl_timer_sleep()) {
    }
    return finish();
}
