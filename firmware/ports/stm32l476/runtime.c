/* The four functions that a freestanding compiler may call, to copy or clear a structure. */
#include <stddef.h>
#include <stdint.h>

/* GCC would otherwise turn each loop into a call of the function that it is in. */
#if defined(__clang__)
#define RUNTIME __attribute__((no_builtin))
#else
#define RUNTIME __attribute__((optimize("O2", "no-tree-loop-distribute-patterns")))
#endif

/* The Cortex-M4 loads and stores single words at any address. */
typedef struct __attribute__((packed, may_alias)) {
    uint32_t value;
} word;

RUNTIME static void copy_upwards(uint8_t *to, const uint8_t *from, size_t count) {
    const uint8_t *end = from + count;
    for (const uint8_t *last = end - count % 16; from != last; from += 16, to += 16) {
        ((word *)to)[0].value = ((const word *)from)[0].value;
        ((word *)to)[1].value = ((const word *)from)[1].value;
        ((word *)to)[2].value = ((const word *)from)[2].value;
        ((word *)to)[3].value = ((const word *)from)[3].value;
    }
    for (const uint8_t *last = end - count % 4; from != last; from += 4, to += 4) {
        ((word *)to)->value = ((const word *)from)->value;
    }
    while (from != end) {
        *to++ = *from++;
    }
}

RUNTIME void *memcpy(void *restrict to, const void *restrict from, size_t count) {
    copy_upwards(to, from, count);
    return to;
}

RUNTIME void *memmove(void *to, const void *from, size_t count) {
    if ((uintptr_t)to - (uintptr_t)from >= count) {
        copy_upwards(to, from, count);
        return to;
    }
    while (count-- > 0) {
        ((uint8_t *)to)[count] = ((const uint8_t *)from)[count];
    }
    return to;
}

RUNTIME void *memset(void *to, int value, size_t count) {
    uint8_t *next = to;
    uint8_t *end = next + count;
    for (const uint8_t *last = end - count % 4; next != last; next += 4) {
        ((word *)next)->value = (uint8_t)value * 0x01010101U;
    }
    while (next != end) {
        *next++ = (uint8_t)value;
    }
    return to;
}

RUNTIME int memcmp(const void *first, const void *second, size_t count) {
    const uint8_t *a = first;
    const uint8_t *b = second;
    for (size_t i = 0; i < count; i++) {
        if (a[i] != b[i]) {
            return a[i] - b[i];
        }
    }
    return 0;
}
