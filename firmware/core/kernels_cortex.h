/* The transforms' busiest loops in Cortex-M4 assembly, because neither compiler loads and stores
 * several registers at once. Each gives the same bits as the C beside its call, which runs instead
 * wherever BL_CORTEX_LOOPS is 0.
 */
#ifndef BL_KERNELS_CORTEX_H
#define BL_KERNELS_CORTEX_H

#include "simd.h"

#define BL_UNUSED BL_ATTRIBUTE(unused)

/* The static analyser cannot see what assembly writes, so it is given the C. */
#if defined(BL_ARM_DSP) && !defined(__clang_analyzer__)
#define BL_CORTEX_LOOPS 1
#define BL_ROUTINE static __attribute__((naked, noinline, unused)) void
#define BL_ASSEMBLY(text) __asm__("push {r4-r11, lr}\n" text "pop {r4-r11, pc}\n")
#else
#define BL_CORTEX_LOOPS 0
#define BL_ROUTINE BL_INLINE void
#define BL_ASSEMBLY(text)
#endif

/* clang-format off */

/* bl_lanes_twiddle of the register `x`, in place. */
#define BL_TWIDDLE(x, factor, half, spare) \
    "smlsd " spare ", " x ", " factor ", " half "\n" \
    "smladx " x ", " x ", " factor ", " half "\n" \
    "lsl " x ", " x ", #1\n" \
    "pkhtb " x ", " x ", " spare ", asr #15\n"

#define BL_STRETCH(x) "ssub16 " x ", " x ", r2\n mul " x ", " x ", r4\n"

/* The first radix-4 stage of one axis. `scale` holds its least value, its gain and its middle. */
BL_ROUTINE bl_cortex_first_stage(void *work BL_UNUSED, const int16_t *samples BL_UNUSED,
                                 const void *scale BL_UNUSED, const bl_pair *turns BL_UNUSED) {
    BL_ASSEMBLY(
        "ldm r2, {r2, r4, r5}\n mov r6, #16384\n add lr, r0, #64\n"
        "1:\n.rept 2\n"
        "ldr r8, [r1, #64]\n ldr r9, [r1, #128]\n ldr r10, [r1, #192]\n ldr r7, [r1], #4\n"
        BL_STRETCH("r7") BL_STRETCH("r8") BL_STRETCH("r9") BL_STRETCH("r10")
        "uhadd16 r11, r7, r9\n uhsub16 r7, r7, r9\n"   /* the even sum and difference */
        "uhadd16 r12, r8, r10\n uhsub16 r8, r8, r10\n" /* the odd ones */
        "uhadd16 r9, r11, r12\n ssub16 r9, r9, r5\n str r9, [r0], #4\n"
        "uhsub16 r10, r11, r12\n shsax r9, r7, r8\n shasx r7, r7, r8\n"
        "ldrd r11, r12, [r3], #12\n"
        BL_TWIDDLE("r9", "r11", "r6", "r8") "str r9, [r0, #60]\n"
        BL_TWIDDLE("r10", "r12", "r6", "r8") "str r10, [r0, #124]\n"
        "ldr r11, [r3, #-4]\n"
        BL_TWIDDLE("r7", "r11", "r6", "r8") "str r7, [r0, #188]\n"
        ".endr\n cmp r0, lr\n bne 1b\n");
}

/* The last stage of one axis, into bins that lie three pairs apart. */
BL_ROUTINE bl_cortex_last_stage(bl_pair *bins BL_UNUSED, const void *work BL_UNUSED) {
    BL_ASSEMBLY(
        "add lr, r0, #48\n"
        "1:\n.irp at, 0, 48, 96, 144\n"
        "ldm r1!, {r2-r5}\n"
        "shadd16 r6, r2, r4\n shsub16 r2, r2, r4\n shadd16 r7, r3, r5\n shsub16 r3, r3, r5\n"
        "shadd16 r4, r6, r7\n str r4, [r0, #\\at]\n shsax r4, r2, r3\n str r4, [r0, #\\at + 192]\n"
        "shsub16 r4, r6, r7\n str r4, [r0, #\\at + 384]\n"
        "shasx r4, r2, r3\n str r4, [r0, #\\at + 576]\n"
        ".endr\n adds r0, #12\n cmp r0, lr\n bne 1b\n");
}

#define BL_SEPARATE(low, high) \
    "ror r11, " low ", #16\n sasx r11, " high ", r11\n" \
    BL_TWIDDLE("r11", "r10", "r3", "r12") \
    "ssub16 " high ", " high ", r11\n ror r11, r11, #16\n ssax " low ", " low ", r11\n"

/* Separates bins 1 to 31 and their partners 63 to 33, of all three axes, in place. */
BL_ROUTINE bl_cortex_separate(void *bins BL_UNUSED, const bl_pair *factors BL_UNUSED) {
    BL_ASSEMBLY(
        "add r2, r0, #768\n add lr, r0, #384\n adds r0, #12\n mov r3, #16384\n"
        "1: ldm r0, {r4-r6}\n ldmdb r2, {r7-r9}\n ldr r10, [r1], #4\n"
        BL_SEPARATE("r4", "r7") BL_SEPARATE("r5", "r8") BL_SEPARATE("r6", "r9")
        "stm r0!, {r4-r6}\n stmdb r2!, {r7-r9}\n cmp r0, lr\n bne 1b\n");
}

/* The two factors of bl_root_q14(bl_power(x)): the mantissa's in `x`, the exponent's in r8. */
#define BL_ROOT(x) \
    "smuad " x ", " x ", " x "\n clz r8, " x "\n lsl " x ", " x ", r8\n" \
    "ubfx " x ", " x ", #24, #7\n ldrh " x ", [r2, " x ", lsl #1]\n ldr r8, [r3, r8, lsl #2]\n"

/* bl_cumulative_amplitudes, given the two tables of bl_root_q14. */
BL_ROUTINE bl_cortex_amplitudes(uint32_t *to_q10 BL_UNUSED, const void *bins BL_UNUSED,
                                const uint16_t *mantissas BL_UNUSED,
                                const uint32_t *exponents BL_UNUSED) {
    BL_ASSEMBLY(
        "movs r7, #0\n add lr, r0, #252\n str r7, [r0]\n adds r1, #12\n"
        "1:\n.rept 7\n"
        "ldm r1!, {r4-r6}\n"
        BL_ROOT("r4") "mul r4, r4, r8\n"
        BL_ROOT("r5") "mla r4, r5, r8, r4\n"
        BL_ROOT("r6") "mla r4, r6, r8, r4\n"
        "add r7, r7, r4, lsr #4\n str r7, [r0, #4]!\n"
        ".endr\n cmp r0, lr\n bne 1b\n");
}

/* Two samples of each axis, at `at` bytes into the group, against their two taps. */
#define BL_TWO_TAPS(at) \
    "ldr r10, [r2]\n ldr r12, [r2, r0]\n add r2, r2, r0, lsl #1\n" \
    "pkhtb r11, r12, r10, asr #16\n pkhbt r10, r10, r12, lsl #16\n" \
    "ldr r12, [r1, #" at " + 8]\n smlad r5, r12, r10, r5\n smlad r8, r12, r11, r8\n" \
    "ldr r12, [r1, #" at " + 16]\n smlad r6, r12, r10, r6\n smlad r9, r12, r11, r9\n"

/* bl_dft_bin. The length is the low half of `length_and_k`. */
BL_ROUTINE bl_cortex_dft_bin(void *sums BL_UNUSED, const void *samples BL_UNUSED,
                             const bl_pair *circle BL_UNUSED, bl_pair length_and_k BL_UNUSED) {
    BL_ASSEMBLY(
        "uxth r4, r3\n lsls r5, r4, #2\n push {r0, r5}\n lsrs r0, r3, #16\n lsls r0, #2\n"
        "adds r3, r2, r5\n adds r4, #3\n lsr lr, r4, #2\n" /* the circle's end, and the groups */
        "movs r4, #0\n movs r5, #0\n movs r6, #0\n movs r7, #0\n mov r8, r4\n mov r9, r4\n"
        "1:\n"
        BL_TWO_TAPS("0") "ldr r12, [r1]\n smlad r4, r12, r10, r4\n smlad r7, r12, r11, r7\n"
        BL_TWO_TAPS("4") "ldr r12, [r1, #4]\n smlad r4, r12, r10, r4\n smlad r7, r12, r11, r7\n"
        "adds r1, #24\n cmp r2, r3\n blo 2f\n ldr r12, [sp, #4]\n sub r2, r12\n"
        "2: subs lr, #1\n bne 1b\n"
        "pop {r0, r1}\n stm r0, {r4-r9}\n");
}

/* clang-format on */

#endif
