#include "codec.h"

#include <stdbool.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "A member's bits are taken from its bytes, lowest first"
#endif

/* Bit by bit is slow and small, which suits a record a minute. Downloads copy packed bytes. */
static void transfer(const bl_layout *layout, bool packing, const uint8_t *from, uint8_t *to) {
    const uint32_t size = packing ? layout->packed_bytes : layout->struct_bytes;
    for (uint32_t i = 0; i < size; i++) {
        to[i] = 0;
    }
    uint32_t packed = 0;
    for (uint32_t f = 0; f < layout->field_count; f++) {
        const bl_field *field = &layout->fields[f];
        for (uint32_t element = 0; element < field->count; element++) {
            uint32_t member = 8U * (field->offset + element * field->stride);
            for (uint32_t bit = 0; bit < field->bits; bit++, member++, packed++) {
                const uint32_t source = packing ? member : packed;
                const uint32_t target = packing ? packed : member;
                const uint32_t value = ((uint32_t)from[source / 8U] >> (source % 8U)) & 1U;
                to[target / 8U] |= (uint8_t)(value << (target % 8U));
            }
        }
    }
}

void bl_encode(const bl_layout *layout, const void *structure, uint8_t *packed) {
    transfer(layout, true, structure, packed);
}

void bl_decode(const bl_layout *layout, const uint8_t *packed, void *structure) {
    transfer(layout, false, packed, structure);
}

uint32_t bl_crc32(uint32_t crc, const uint8_t *bytes, uint32_t count) {
    /* The remainder of each nibble under the reflected polynomial 0xEDB88320. */
    static const uint32_t remainders[16] = {
        0x00000000U, 0x1DB71064U, 0x3B6E20C8U, 0x26D930ACU, 0x76DC4190U, 0x6B6B51F4U,
        0x4DB26158U, 0x5005713CU, 0xEDB88320U, 0xF00F9344U, 0xD6D6A3E8U, 0xCB61B38CU,
        0x9B64C2B0U, 0x86D3D2D4U, 0xA00AE278U, 0xBDBDF21CU,
    };
    crc = ~crc;
    for (uint32_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = (crc >> 4U) ^ remainders[crc & 15U];
        crc = (crc >> 4U) ^ remainders[crc & 15U];
    }
    return ~crc;
}

uint32_t bl_get_u32(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8U | (uint32_t)bytes[2] << 16U |
           (uint32_t)bytes[3] << 24U;
}

void bl_put_u32(uint8_t *bytes, uint32_t value) {
    for (uint32_t i = 0; i < 4U; i++) {
        bytes[i] = (uint8_t)(value >> (8U * i));
    }
}

void bl_copy_bytes(uint8_t *to, const uint8_t *from, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}
