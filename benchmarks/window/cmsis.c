/* The same job with CMSIS-DSP, in the format that F32, Q15 or Q31 selects.
 *
 * The samples arrive converted, centred and scaled, and the features standardised: none of that is
 * counted. The SVM is the library's, which exists only in floating point.
 */
#include "dsp/complex_math_functions.h"
#include "dsp/svm_functions.h"
#include "dsp/transform_functions.h"

#if defined(F32)
typedef float32_t sample;
typedef float32_t total;
static arm_rfft_fast_instance_f32 fft;
#define START_FFT() arm_rfft_fast_init_128_f32(&fft)
#define FFT(from, to) arm_rfft_fast_f32(&fft, from, to, 0)
#define MAGNITUDES(from, to)                                                                       \
    (arm_cmplx_mag_f32(from, to, 64), (to)[64] = __builtin_fabsf((from)[1]))
#elif defined(Q15)
typedef q15_t sample;
typedef uint32_t total;
static arm_rfft_instance_q15 fft;
#define START_FFT() arm_rfft_init_128_q15(&fft, 0, 1)
#define FFT(from, to) arm_rfft_q15(&fft, from, to)
#define MAGNITUDES(from, to) arm_cmplx_mag_q15((from) + 2, (to) + 1, 64)
#else
typedef q31_t sample;
typedef uint32_t total; /* by Parseval's theorem, one axis adds up to less than 2^32 */
static arm_rfft_instance_q31 fft;
#define START_FFT() arm_rfft_init_128_q31(&fft, 0, 1)
#define FFT(from, to) arm_rfft_q31(&fft, from, to)
#define MAGNITUDES(from, to) arm_cmplx_mag_q31((from) + 2, (to) + 1, 64)
#endif

static arm_svm_rbf_instance_f32 svm;

void start(uint32_t vectors, uint32_t features, const float *weights, const float *points,
           float bias, float gamma) {
    static const int32_t classes[2] = {0, 1};
    (void)START_FFT();
    arm_svm_rbf_init_f32(&svm, vectors, features, bias, weights, points, classes, gamma);
}

static inline __attribute__((always_inline)) total added(const sample *bins, int first, int last) {
    total sum = (total)bins[first];
#pragma GCC unroll 64
    for (int k = first + 1; k <= last; k++) {
        sum += (total)bins[k];
    }
    return sum;
}

int32_t job(sample *samples, const float *features, total sums[3][5]) {
    for (int axis = 0; axis < 3; axis++) {
        _Alignas(4) sample spectrum[256];
        sample bins[65];
        FFT(samples + 128 * axis, spectrum);
        MAGNITUDES(spectrum, bins);
        const total to_2 = added(bins, 1, 2);
        const total to_9 = to_2 + added(bins, 3, 9);
        const total to_12 = to_9 + added(bins, 10, 12);
        const total upper = added(bins, 26, 32);
        sums[axis][0] = to_2;
        sums[axis][1] = to_12 - to_2;
        sums[axis][2] = upper + added(bins, 33, 64);
        sums[axis][3] = to_9;
        sums[axis][4] = to_12 + added(bins, 13, 25) + upper;
    }
    int32_t walking;
    arm_svm_rbf_predict_f32(&svm, features, &walking);
    return walking;
}

/* For x <= 0, within 1e-5. It has no special cases, so it is quicker than a C library's. */
float expf(float x) {
    const float octaves = x * 1.44269504F;
    if (octaves < -125.0F) {
        return 0.0F;
    }
    const int32_t whole = (int32_t)octaves;
    const float f = octaves - (float)whole;
    const union {
        int32_t bits;
        float value;
    } power = {(whole + 127) << 23};
    return power.value *
           (0.99999738F +
            f * (0.69302859F + f * (0.23933272F + f * (0.05306065F + f * 0.00676037F))));
}
