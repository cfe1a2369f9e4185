#include "packing.h"

#include <stddef.h>

#include "fixed.h"

#define HEAD_FIELDS 5U
#define KIND_BYTE 4U
#define MINUTE_MASK 0x03FFFFFFU
#define MOST_FIELDS 48U

/* The widths in bits of a record's fields, which together cover it. */
typedef struct {
    uint8_t bits[MOST_FIELDS];
    uint32_t count;
} shape;

static uint32_t add_fields(shape *fields, const bl_layout *layout) {
    for (const bl_field *field = layout->fields; field < layout->fields + layout->field_count;
         field++) {
        for (uint32_t element = 0; element < field->count; element++) {
            fields->bits[fields->count++] = field->bits;
        }
    }
    return layout->packed_bytes;
}

/* A kind that is not named here is packed byte by byte. So a client can unpack kinds that came
 * after it, and this list can never grow. */
static void find_shape(shape *fields, const uint8_t *record) {
    const uint32_t kind = record[KIND_BYTE] >> 4U;
    fields->count = 0;
    uint32_t bytes = add_fields(fields, &bl_record_head_layout);
    if (kind == BL_RECORD_MINUTE || kind == BL_RECORD_GAIT) {
        bytes += add_fields(fields, kind == BL_RECORD_GAIT ? &bl_gait_layout : &bl_minute_layout);
    }
    for (; bytes < BL_RECORD_BYTES; bytes++) {
        fields->bits[fields->count++] = 8U;
    }
}

/* A field's bits, and those after them. No field of 32 bits begins inside a byte. */
BL_INLINE uint32_t bits_at(const uint8_t *record, uint32_t first) {
    const uint32_t byte = bl_min(first / 8U, BL_RECORD_BYTES - 4U);
    const uint8_t *const at = record + byte;
    const uint32_t word =
        at[0] | (uint32_t)at[1] << 8U | (uint32_t)at[2] << 16U | (uint32_t)at[3] << 24U;
    return word >> (first - 8U * byte);
}

/* The highest bit comes first. */
static void put(bl_packer *packer, uint32_t value, uint32_t bits) {
    for (; bits > 0U; bits--, packer->bits++) {
        const uint32_t bit = (value >> (bits - 1U)) & 1U;
        packer->bytes[packer->bits / 8U] |= (uint8_t)(bit << (7U - packer->bits % 8U));
    }
}

/* A 0 for no difference. Otherwise a 1, then an exponential Golomb code whose order is a third of
 * the field's width, of the difference's place in the series -1, 1, -2, 2, ...
 * Returns the code's length, and writes it unless `packer` is NULL. */
BL_INLINE uint32_t put_difference(bl_packer *packer, uint32_t difference, uint32_t width) {
    const int32_t signed_difference = bl_shift(bl_signed(difference << (32U - width)), 32U - width);
    if (packer != NULL) {
        put(packer, signed_difference != 0, 1);
    }
    if (signed_difference == 0) {
        return 1;
    }
    const uint32_t doubled = (uint32_t)signed_difference << 1U;
    const uint32_t place = (signed_difference < 0 ? ~doubled : doubled) - 1U;
    const uint32_t order = width / 3U;
    const uint32_t quotient = (place >> order) + 1U;
    const uint32_t length = 32U - bl_clz(quotient);
    if (packer != NULL) {
        put(packer, 0, length - 1U);
        put(packer, quotient, length);
        put(packer, place, order);
    }
    return 2U * length + order;
}

/* Writes the record against the one `back` + 1 places before it, or without `write` only counts its
 * bits. Counting stops at `enough`. */
static uint32_t put_record(bl_packer *packer, bool write, const shape *fields,
                           const uint8_t *record, uint32_t back, uint32_t enough) {
    const uint8_t *const last = packer->recent[(packer->count - 1U) % BL_PACKING_RECENT];
    const uint8_t *const similar = packer->recent[(packer->count - 1U - back) % BL_PACKING_RECENT];
    bl_packer *const to = write ? packer : NULL;
    if (write) {
        put(packer, back, BL_PACKING_BACK_BITS);
    } else if (back > 0U && similar[KIND_BYTE] != record[KIND_BYTE]) {
        return enough; /* another kind is never similar */
    }
    uint32_t bits = BL_PACKING_BACK_BITS;
    for (uint32_t n = 0, first = 0; n < fields->count && bits < enough; n++) {
        uint32_t expected = bits_at(similar, first);
        if (n == 0U) { /* the record's number */
            expected = bits_at(last, first) + 1U;
        } else if (n == HEAD_FIELDS) { /* its minute, if it has one */
            expected = (bits_at(last, first) & MINUTE_MASK) + 1U;
        }
        bits += put_difference(to, bits_at(record, first) - expected, fields->bits[n]);
        first += fields->bits[n];
    }
    return bits;
}

void bl_packing_begin(bl_packer *packer, uint8_t *bytes, uint32_t size) {
    *packer = (bl_packer){.bytes = bytes, .room_bits = 8U * size};
    for (uint32_t n = 0; n < size; n++) {
        bytes[n] = 0;
    }
}

bool bl_packing_add(bl_packer *packer, const uint8_t record[BL_RECORD_BYTES]) {
    shape fields;
    find_shape(&fields, record);
    uint32_t fewest = UINT32_MAX;
    uint32_t best = 0;
    for (uint32_t back = 0; back < BL_PACKING_RECENT; back++) {
        const uint32_t bits = put_record(packer, false, &fields, record, back, fewest);
        best = bits < fewest ? back : best;
        fewest = bl_min(bits, fewest);
    }
    if (fewest > packer->room_bits - packer->bits) {
        return false;
    }
    (void)put_record(packer, true, &fields, record, best, UINT32_MAX);
    bl_copy_bytes(packer->recent[packer->count++ % BL_PACKING_RECENT], record, BL_RECORD_BYTES);
    return true;
}
