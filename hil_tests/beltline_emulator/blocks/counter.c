#include "counter.h"

void bl_counter_hook(void *uc, uint64_t address, uint32_t size, bl_counter *counter) {
    bl_counter_slot *slot = &counter->slots[address / 2 % BL_COUNTER_SLOTS];
    if (counter->instructions >= counter->limit || slot->address != address || slot->size != size) {
        counter->refer(uc, address, size, counter);
        return;
    }
    slot->runs++;
    counter->instructions += slot->instructions;
    counter->block = address;
}
