/* FatFs R0.16 for one card with short names. Options that are left out are off. */
#ifndef BL_FFCONF_H
#define BL_FFCONF_H

#define FFCONF_DEF 80386

#define FF_VOLUMES 1
#define FF_MIN_SS 512
#define FF_MAX_SS 512
#define FF_CODE_PAGE 437
#define FF_FS_TINY 1    /* a file needs no buffer of its own */
#define FF_USE_EXPAND 1 /* files are allocated ahead */

#define FF_USE_MKFS 0 /* the image holds no code that could format a card */
#define FF_FS_EXFAT 0
#define FF_FS_READONLY 0
#define FF_FS_RPATH 0
#define FF_MULTI_PARTITION 0
#define FF_USE_LFN 0

#endif
