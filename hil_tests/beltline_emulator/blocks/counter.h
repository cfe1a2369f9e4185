/* Counts a processor's basic blocks from unicorn's block hook, which is too hot for Python. */
#ifndef BL_COUNTER_H
#define BL_COUNTER_H

#include <stdint.h>

#define BL_COUNTER_SLOTS 32768

typedef struct {
    uint32_t address;
    uint32_t size;
    int64_t instructions;
    int64_t runs;
} bl_counter_slot;

typedef struct {
    int64_t instructions;
    int64_t limit;
    uint64_t block;
    /* Gets, uncounted, each block that is not in its slot, and all of them once the limit is met.
     */
    void (*refer)(void *uc, uint64_t address, uint32_t size, void *unused);
    bl_counter_slot slots[BL_COUNTER_SLOTS]; /* by halfword address, modulo their number */
} bl_counter;

void bl_counter_hook(void *uc, uint64_t address, uint32_t size, bl_counter *counter);

#endif
