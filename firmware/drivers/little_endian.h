/* The byte order of all three chips. */
#ifndef BL_LITTLE_ENDIAN_H
#define BL_LITTLE_ENDIAN_H

#include <stdint.h>

/* A value's two bytes, for an initialiser. */
#define BL_LE16(value) (uint8_t)((value) & 0xFFU), (uint8_t)(((value) >> 8) & 0xFFU)

static inline uint16_t bl_le16(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] | (bytes[1] << 8));
}

#endif
