/* A computer's 128-bit vectors: eight 16-bit numbers, or four 32-bit words.
 *
 * lanes.h and kernels_vector.h are written once, on these operations. Each instruction set's header
 * defines all of them, with the same results. Sums and products wrap unless stated.
 *
 *   bl_v_load, bl_v_store     16 bytes at any address; bl_v_load_half reads 8 and clears the rest
 *   bl_v_words, bl_v_repeat   from four words, or one four times; bl_v_first gives the first back
 *   bl_v_add16, bl_v_sub16, bl_v_mul16, bl_v_min16, bl_v_max16, bl_v_add32, bl_v_and, _or, _xor
 *   bl_v_qsub16               the difference, saturated
 *   bl_v_hadd16, bl_v_uhadd16 half the sum, rounded down, of signed and of unsigned numbers
 *   bl_v_madd                 in each word, the sum of its two signed products
 *   bl_v_shl32, _shr32, _sar32  shifts: left, right with zeros, and right with the sign
 *   bl_v_narrow               the eight words of two vectors, saturated to 16 bits
 *   bl_v_zip_lowN, _highN     N-bit elements in turn from the low or high halves of two vectors
 *   bl_v_join16               in each word, the low half of `a` and the high half of `b`
 *   bl_v_swapN                exchanges neighbouring N-bit elements
 *   bl_v_running_sum          each word plus those before it, plus the last word of `before`
 *   bl_v_any16, bl_v_any32    whether any number, or any word, has its highest bit set
 *   bl_v_total                the sum of the words; bl_v_totals gives three sums in three words
 *   bl_v_dot3                 bl_dot3 of kernels.h, in the first three words
 *   bl_v_root_q14             bl_root_q14 of four words below 2^31
 */
#ifndef BL_VECTOR_H
#define BL_VECTOR_H

#include <stdbool.h>

#include "simd.h"

#define BL_VECTOR_OPERATION(name, result)                                                          \
    BL_INLINE bl_vector name(bl_vector a, bl_vector b) {                                           \
        return result;                                                                             \
    }

#if defined(BL_SSE2)
#include "vector_x86.h"
#elif defined(BL_NEON)
#include "vector_neon.h"
#endif

#endif
