/* Packs records for the link. Each is written as its differences from the most similar of the last
 * few, since most minutes are alike. docs/protocol.md gives the format. */
#ifndef BL_PACKING_H
#define BL_PACKING_H

#include <stdbool.h>

#include "schema.h"

#define BL_PACKING_BACK_BITS 3U
#define BL_PACKING_RECENT (1U << BL_PACKING_BACK_BITS)

typedef struct {
    uint8_t recent[BL_PACKING_RECENT][BL_RECORD_BYTES]; /* record n is at n % BL_PACKING_RECENT */
    uint8_t *bytes;
    uint32_t room_bits;
    uint32_t bits;  /* written so far */
    uint32_t count; /* of records */
} bl_packer;

/* The caller owns `bytes`. Any one record fits in 100 of them. */
void bl_packing_begin(bl_packer *packer, uint8_t *bytes, uint32_t size);
/* False, with nothing written, if the record does not fit. */
bool bl_packing_add(bl_packer *packer, const uint8_t record[BL_RECORD_BYTES]);

static inline uint32_t bl_packing_bytes(const bl_packer *packer) {
    return (packer->bits + 7U) / 8U;
}

#endif
