/* What CMSIS-DSP needs of a C library, which neither cross-compiler need have. */
#include <stddef.h>
#define memcpy __builtin_memcpy
