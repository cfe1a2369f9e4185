/* Files on a FAT card, by FatFs.
 *
 * A file gets its full size, in one piece, when it is made. Its blocks are then written straight to
 * the card, so between files nothing touches the directory or the FAT, and a power cut cannot
 * damage them.
 */
#ifndef BL_FAT_H
#define BL_FAT_H

#include "sd.h"

/* Blocks of the card. */
typedef struct {
    uint32_t first;
    uint32_t count;
} bl_fat_extent;

typedef enum {
    BL_FAT_OK,
    BL_FAT_CARD_FAILED, /* the card's `status` says how */
    BL_FAT_UNFORMATTED, /* no FAT12, FAT16 or FAT32 volume, or a damaged one */
    BL_FAT_FULL
} bl_fat_status;

/* Starts the card and makes a file in its root, named by `series` in four hex digits, the next
 * unused number in four decimal ones, and ".BLR". `title` is its first block, and `rest` gets the
 * place of the others. `utc_s` dates it. */
bl_fat_status bl_fat_create(bl_sd *card, uint16_t series, uint32_t utc_s,
                            const uint8_t title[BL_SD_BLOCK_BYTES], bl_fat_extent *rest);

#endif
