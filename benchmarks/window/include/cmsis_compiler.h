/* What CMSIS-DSP needs of CMSIS-Core: attributes, and a name for each instruction. */
#ifndef BENCH_CMSIS_COMPILER_H
#define BENCH_CMSIS_COMPILER_H

#include <stdint.h>

#define __ASM __asm__
#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __WEAK __attribute__((weak))
#define __RESTRICT __restrict

#define BENCH_ASM(type, text, ...)                                                                 \
    __extension__({                                                                                \
        type result_;                                                                              \
        __asm__ volatile(text : "=r"(result_) : __VA_ARGS__);                                      \
        result_;                                                                                   \
    })
#define BENCH_TWO(name, a, b)                                                                      \
    BENCH_ASM(uint32_t, name " %0, %1, %2", "r"((uint32_t)(a)), "r"((uint32_t)(b)))
#define BENCH_THREE(name, a, b, c)                                                                 \
    BENCH_ASM(uint32_t, name " %0, %1, %2, %3", "r"((uint32_t)(a)), "r"((uint32_t)(b)),            \
              "r"((uint32_t)(c)))

#define __CLZ(a) ((a) == 0 ? 32U : (uint32_t)__builtin_clz(a))
#define __SSAT(a, bits) BENCH_ASM(int32_t, "ssat %0, %1, %2", "I"(bits), "r"((int32_t)(a)))
#define __PKHBT(a, b, shift)                                                                       \
    BENCH_ASM(uint32_t, "pkhbt %0, %1, %2, lsl %3", "r"((uint32_t)(a)), "r"((uint32_t)(b)),        \
              "I"(shift))
#define __QADD16(a, b) BENCH_TWO("qadd16", a, b)
#define __QSUB16(a, b) BENCH_TWO("qsub16", a, b)
#define __QASX(a, b) BENCH_TWO("qasx", a, b)
#define __QSAX(a, b) BENCH_TWO("qsax", a, b)
#define __SHADD16(a, b) BENCH_TWO("shadd16", a, b)
#define __SHSUB16(a, b) BENCH_TWO("shsub16", a, b)
#define __SHASX(a, b) BENCH_TWO("shasx", a, b)
#define __SHSAX(a, b) BENCH_TWO("shsax", a, b)
#define __SMUAD(a, b) BENCH_TWO("smuad", a, b)
#define __SMUADX(a, b) BENCH_TWO("smuadx", a, b)
#define __SMUSD(a, b) BENCH_TWO("smusd", a, b)
#define __SMUSDX(a, b) BENCH_TWO("smusdx", a, b)
#define __QADD(a, b) (int32_t)BENCH_TWO("qadd", a, b)
#define __QSUB(a, b) (int32_t)BENCH_TWO("qsub", a, b)
#define __SMLAD(a, b, c) BENCH_THREE("smlad", a, b, c)
#define __SMLADX(a, b, c) BENCH_THREE("smladx", a, b, c)
#define __SMLSDX(a, b, c) BENCH_THREE("smlsdx", a, b, c)

#endif
