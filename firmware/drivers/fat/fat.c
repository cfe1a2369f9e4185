#include "fat.h"

#include <stddef.h>

#include "ff.h"

#include "diskio.h" /* after ff.h, whose types it uses */

/* What one sector of a FAT32 table describes, so making a file is a few writes on any card. With
 * the 32 KB clusters of a card as sold, that is 4 MB. */
enum { FILE_CLUSTERS = 128 };
enum { DIGITS = 4, LAST_NUMBER = 9999, DAY_S = 86400 };

/* FatFs passes no context to the functions that it calls. */
static bl_sd *disk;
static uint32_t now_s;

DSTATUS disk_initialize(BYTE drive) {
    (void)drive;
    return bl_sd_start(disk) ? 0 : STA_NOINIT;
}

/* A card that failed fails each transfer. Saying so here would make FatFs start it again. */
DSTATUS disk_status(BYTE drive) {
    (void)drive;
    return 0;
}

DRESULT disk_read(BYTE drive, BYTE *bytes, LBA_t block, UINT count) {
    (void)drive;
    for (; count > 0 && bl_sd_read(disk, block++, bytes); count--) {
        bytes += BL_SD_BLOCK_BYTES;
    }
    return count == 0 ? RES_OK : RES_ERROR;
}

DRESULT disk_write(BYTE drive, const BYTE *bytes, LBA_t block, UINT count) {
    (void)drive;
    return bl_sd_write(disk, block, bytes, count) ? RES_OK : RES_ERROR;
}

/* It is asked only to finish its writes, and none is ever left unfinished. */
DRESULT disk_ioctl(BYTE drive, BYTE command, void *data) {
    (void)drive, (void)command, (void)data;
    return disk->status == BL_SD_OK ? RES_OK : RES_ERROR;
}

/* Every fourth year is a leap year until 2100. An unset clock gives FAT's first day. */
DWORD get_fattime(void) {
    static const uint8_t month_days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const uint32_t first_day = 3652; /* of 1980, counted from 1970 */
    uint32_t day = now_s / DAY_S > first_day ? now_s / DAY_S - first_day : 0;
    uint32_t months = 0;
    for (;; months++) {
        const uint32_t days = month_days[months % 12U] + (months % 48U == 1U ? 1U : 0U);
        if (day < days) {
            break;
        }
        day -= days;
    }
    const uint32_t second = now_s % DAY_S;
    return months / 12U << 25U | (months % 12U + 1U) << 21U | (day + 1U) << 16U |
           second / 3600U << 11U | second / 60U % 60U << 5U | second % 60U / 2U;
}

static void put_digits(char *text, uint32_t value, uint32_t base) {
    for (uint32_t i = DIGITS; i > 0; i--, value /= base) {
        text[i - 1U] = "0123456789ABCDEF"[value % base];
    }
}

/* 0 unless `name` is like `pattern` in all but its number. */
static uint32_t number_of(const char *name, const char *pattern) {
    uint32_t number = 0;
    for (uint32_t i = 0; pattern[i] != '\0'; i++) {
        const uint32_t digit = (uint32_t)(name[i] - '0');
        if (i >= DIGITS && i < 2U * DIGITS && digit < 10U) {
            number = 10U * number + digit;
        } else if (name[i] != pattern[i]) {
            return 0;
        }
    }
    return number;
}

/* Numbers also go on from one card to the next, so that a study's files can share a folder. */
static FRESULT choose_name(char *name, uint16_t series, uint32_t *number) {
    DIR root;
    FILINFO entry;
    put_digits(name, series, 16);
    FRESULT result = f_opendir(&root, "");
    while (result == FR_OK && (result = f_readdir(&root, &entry)) == FR_OK && entry.fname[0]) {
        const uint32_t taken = number_of(entry.fname, name);
        *number = taken > *number ? taken : *number;
    }
    put_digits(&name[DIGITS], ++*number, 10);
    return result == FR_OK && *number > LAST_NUMBER ? FR_DENIED : result;
}

/* The title is in place before the directory points at it. Otherwise a power cut could leave a
 * file that shows whatever an erased one held. */
static FRESULT allocate(const FATFS *volume, const char *name, const uint8_t *title,
                        bl_fat_extent *rest) {
    FIL file;
    const uint32_t blocks = FILE_CLUSTERS * volume->csize;
    FRESULT result = f_open(&file, name, FA_WRITE | FA_CREATE_NEW);
    if (result != FR_OK) {
        return result;
    }
    result = f_expand(&file, blocks * BL_SD_BLOCK_BYTES, 1);
    if (result == FR_DENIED) {
        (void)f_unlink(name); /* our own, and still empty */
    }
    if (result != FR_OK) {
        return result;
    }
    const uint32_t first = volume->database + volume->csize * (file.obj.sclust - 2U);
    *rest = (bl_fat_extent){first + 1U, blocks - 1U};
    return bl_sd_write(disk, first, title, 1) ? f_close(&file) : FR_DISK_ERR;
}

bl_fat_status bl_fat_create(bl_sd *card, uint16_t series, uint32_t utc_s,
                            const uint8_t title[BL_SD_BLOCK_BYTES], bl_fat_extent *rest) {
    static uint16_t last_series;
    static uint32_t last_number;
    uint32_t number = series == last_series ? last_number : 0;
    char name[] = "00000000.BLR";
    FATFS volume;
    disk = card;
    now_s = utc_s;
    FRESULT result = f_mount(&volume, "", 1);
    if (result == FR_OK) {
        /* The volume's own count, where it keeps one, saves searching a whole full card. */
        result = volume.free_clst < FILE_CLUSTERS ? FR_DENIED : choose_name(name, series, &number);
    }
    if (result == FR_OK) {
        result = allocate(&volume, name, title, rest);
    }
    (void)f_mount(NULL, "", 0);
    if (card->status != BL_SD_OK) {
        return BL_FAT_CARD_FAILED;
    }
    if (result != FR_OK) {
        return result == FR_DENIED ? BL_FAT_FULL : BL_FAT_UNFORMATTED;
    }
    last_series = series;
    last_number = number;
    return BL_FAT_OK;
}
