/* What CMSIS-DSP needs of a C library, which neither cross-compiler need have. */
float expf(float x);
#define sqrtf __builtin_sqrtf
#define fabsf __builtin_fabsf
