/* What CMSIS-DSP needs of CMSIS-Core: attributes, and a name for each instruction. */
#ifndef BENCH_CMSIS_COMPILER_H
#define BENCH_CMSIS_COMPILER_H

#include <arm_acle.h>

#define __ASM __asm__
#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __WEAK __attribute__((weak))
#define __RESTRICT __restrict

#define __CLZ(value) ((value) == 0U ? 32U : (uint32_t)__builtin_clz(value))
#define __SSAT __ssat
#define __USAT __usat
#define __QADD __qadd
#define __QSUB __qsub
#define __QADD16 __qadd16
#define __QSUB16 __qsub16
#define __QASX __qasx
#define __QSAX __qsax
#define __SHADD16 __shadd16
#define __SHSUB16 __shsub16
#define __SHASX __shasx
#define __SHSAX __shsax
#define __SMUAD __smuad
#define __SMUADX __smuadx
#define __SMUSD __smusd
#define __SMUSDX __smusdx
#define __SMLAD __smlad
#define __SMLADX __smladx
#define __SMLSDX __smlsdx

#define BENCH_PACK(instruction, a, b, shift)                                                       \
    __extension__({                                                                                \
        uint32_t packed;                                                                           \
        __asm__(instruction : "=r"(packed) : "r"(a), "r"(b), "I"(shift));                          \
        packed;                                                                                    \
    })
#define __PKHBT(a, b, shift) BENCH_PACK("pkhbt %0, %1, %2, lsl %3", a, b, shift)

#endif
