/* An SD card of any capacity in SPI mode, with a checksum on every command and block. */
#ifndef BL_SD_H
#define BL_SD_H

#include <stdbool.h>
#include <stdint.h>

#define BL_SD_BLOCK_BYTES 512U

typedef enum {
    BL_SD_OK = 0,
    BL_SD_SILENT,  /* no card, or one that has not been started since it got power */
    BL_SD_SLOW,    /* it stayed busy for 2 s, or the deadline passed */
    BL_SD_GARBLED, /* a checksum failed twice running */
    BL_SD_REFUSED  /* it reports an error */
} bl_sd_status;

/* All zeros at first. */
typedef struct {
    uint32_t deadline_ms; /* on bl_uptime_ms; the caller sets it before each call */
    bl_sd_status status;  /* the first failure, which fails all that follows until the next start */
    bool counts_blocks;   /* else its addresses count bytes */
    bool socket_was_empty;
} bl_sd;

/* Resets the card, even from the middle of a transfer, and waits until it is ready. */
bool bl_sd_start(bl_sd *card);
bool bl_sd_read(bl_sd *card, uint32_t block, uint8_t bytes[BL_SD_BLOCK_BYTES]);
/* Returns once the card has stored them. It never starts a card: one that took the place of the
 * started one does not answer, so nothing lands on it. */
bool bl_sd_write(bl_sd *card, uint32_t block, const uint8_t *bytes, uint32_t count);

#endif
