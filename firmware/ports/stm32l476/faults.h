/* Faults, and why the belt last started. A fault leaves its address in RAM and resets the belt,
 * which is recording again within a second or two and logs what happened. */
#ifndef BL_FAULTS_H
#define BL_FAULTS_H

#include <stdint.h>

/* Returns a BL_CAUSE_*, once. After a fault, `address` is that of the instruction, or the stack
 * pointer if the stack overflowed; else 0. */
uint8_t bl_take_reset_cause(uint32_t *address);

void bl_fault_handler(void);
void bl_nmi_handler(void);

#endif
