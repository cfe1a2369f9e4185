/* Packs structures into the bit layouts of the schema, and checksums bytes. */
#ifndef BL_CODEC_H
#define BL_CODEC_H

#include <stdint.h>

#define BL_CRC_BYTES 4U

typedef struct {
    uint8_t offset; /* in the structure */
    uint8_t stride; /* bytes of one element there */
    uint8_t bits;   /* of one element when packed; a signed one keeps its full width */
    uint8_t count;
} bl_field;

#define BL_MEMBER(type, member, bits, count)                                                       \
    {offsetof(type, member), sizeof(((type *)0)->member) / (count), (bits), (count)}

typedef struct {
    const bl_field *fields;
    uint8_t field_count;
    uint8_t packed_bytes;
    uint16_t struct_bytes;
} bl_layout;

/* Writes `layout->packed_bytes` bytes. Bits above a field's width are left out. */
void bl_encode(const bl_layout *layout, const void *structure, uint8_t *packed);
/* Fills the whole structure; members that the layout lacks become zero. */
void bl_decode(const bl_layout *layout, const uint8_t *packed, void *structure);

/* The CRC-32 of zlib. Start from 0, and pass the result back in to go on. */
uint32_t bl_crc32(uint32_t crc, const uint8_t *bytes, uint32_t count);

uint32_t bl_get_u32(const uint8_t *bytes);
void bl_put_u32(uint8_t *bytes, uint32_t value);
void bl_copy_bytes(uint8_t *to, const uint8_t *from, uint32_t count);

#endif
