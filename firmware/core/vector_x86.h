/* The operations of vector.h in SSE2. Dot products take 256 bits at once in a build for AVX2. */
#ifndef BL_VECTOR_X86_H
#define BL_VECTOR_X86_H

#if defined(__AVX2__)
#include <immintrin.h>
#else
#include <emmintrin.h>
#endif

typedef __m128i bl_vector;

BL_INLINE bl_vector bl_v_load(const void *from) {
    return _mm_loadu_si128(from);
}

BL_INLINE bl_vector bl_v_load_half(const void *from) {
    return _mm_loadl_epi64(from);
}

BL_INLINE void bl_v_store(void *to, bl_vector a) {
    _mm_storeu_si128(to, a);
}

BL_INLINE bl_vector bl_v_words(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return _mm_setr_epi32(bl_signed(a), bl_signed(b), bl_signed(c), bl_signed(d));
}

BL_INLINE bl_vector bl_v_repeat(uint32_t word) {
    return _mm_set1_epi32(bl_signed(word));
}

BL_INLINE uint32_t bl_v_first(bl_vector a) {
    return (uint32_t)_mm_cvtsi128_si32(a);
}

BL_VECTOR_OPERATION(bl_v_add16, _mm_add_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_sub16, _mm_sub_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_qsub16, _mm_subs_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_mul16, _mm_mullo_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_min16, _mm_min_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_max16, _mm_max_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_add32, _mm_add_epi32(a, b))
BL_VECTOR_OPERATION(bl_v_and, _mm_and_si128(a, b))
BL_VECTOR_OPERATION(bl_v_or, _mm_or_si128(a, b))
BL_VECTOR_OPERATION(bl_v_xor, _mm_xor_si128(a, b))
BL_VECTOR_OPERATION(bl_v_madd, _mm_madd_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_narrow, _mm_packs_epi32(a, b))
BL_VECTOR_OPERATION(bl_v_zip_low16, _mm_unpacklo_epi16(a, b))
BL_VECTOR_OPERATION(bl_v_zip_low32, _mm_unpacklo_epi32(a, b))
BL_VECTOR_OPERATION(bl_v_zip_high32, _mm_unpackhi_epi32(a, b))
BL_VECTOR_OPERATION(bl_v_zip_low64, _mm_unpacklo_epi64(a, b))
BL_VECTOR_OPERATION(bl_v_zip_high64, _mm_unpackhi_epi64(a, b))

/* SSE2's mean is unsigned and rounds up. Counting down from `top` corrects both, and in a chain of
 * these the compiler cancels the inner conversions. */
BL_INLINE bl_vector bl_v_mean_below(int16_t top, bl_vector a, bl_vector b) {
    const bl_vector flip = _mm_set1_epi16(top);
    return bl_v_xor(_mm_avg_epu16(bl_v_xor(a, flip), bl_v_xor(b, flip)), flip);
}

BL_VECTOR_OPERATION(bl_v_hadd16, bl_v_mean_below(INT16_MAX, a, b))
BL_VECTOR_OPERATION(bl_v_uhadd16, bl_v_mean_below(-1, a, b))

BL_INLINE bl_vector bl_v_shl32(bl_vector a, uint32_t bits) {
    return _mm_slli_epi32(a, (int)bits);
}

BL_INLINE bl_vector bl_v_shr32(bl_vector a, uint32_t bits) {
    return _mm_srli_epi32(a, (int)bits);
}

BL_INLINE bl_vector bl_v_sar32(bl_vector a, uint32_t bits) {
    return _mm_srai_epi32(a, (int)bits);
}

BL_INLINE bl_vector bl_v_join16(bl_vector a, bl_vector b) {
#if defined(__AVX2__)
    return _mm_blend_epi16(a, b, 0xAA);
#else
    return bl_v_or(bl_v_and(a, bl_v_repeat(0xFFFFU)), bl_v_and(b, bl_v_repeat(0xFFFF0000U)));
#endif
}

BL_INLINE bl_vector bl_v_swap16(bl_vector a) {
#if defined(__AVX2__)
    return _mm_shuffle_epi8(a, bl_v_words(0x01000302U, 0x05040706U, 0x09080B0AU, 0x0D0C0F0EU));
#else
    return _mm_shufflehi_epi16(_mm_shufflelo_epi16(a, 0xB1), 0xB1);
#endif
}

BL_INLINE bl_vector bl_v_swap32(bl_vector a) {
    return _mm_shuffle_epi32(a, 0xB1);
}

BL_INLINE bl_vector bl_v_swap64(bl_vector a) {
    return _mm_shuffle_epi32(a, 0x4E);
}

BL_INLINE bl_vector bl_v_running_sum(bl_vector a, bl_vector before) {
    a = bl_v_add32(a, _mm_slli_si128(a, 4));
    a = bl_v_add32(a, _mm_slli_si128(a, 8));
    return bl_v_add32(a, _mm_shuffle_epi32(before, 0xFF));
}

BL_INLINE bool bl_v_any16(bl_vector a) {
    return ((uint32_t)_mm_movemask_epi8(a) & 0xAAAAU) != 0U;
}

BL_INLINE bool bl_v_any32(bl_vector a) {
    return _mm_movemask_ps(_mm_castsi128_ps(a)) != 0;
}

BL_INLINE uint32_t bl_v_total(bl_vector a) {
    a = bl_v_add32(a, bl_v_swap64(a));
    return bl_v_first(bl_v_add32(a, bl_v_swap32(a)));
}

BL_INLINE bl_vector bl_v_totals(const bl_vector part[3]) {
    const bl_vector xy =
        bl_v_add32(bl_v_zip_low32(part[0], part[1]), bl_v_zip_high32(part[0], part[1]));
    const bl_vector zz = bl_v_add32(part[2], bl_v_swap32(part[2]));
    return bl_v_add32(bl_v_zip_low64(xy, zz), bl_v_zip_high64(xy, zz));
}

BL_INLINE bl_vector bl_v_dot3(const int16_t *taps, const int16_t *x, size_t stride, size_t count) {
    bl_vector part[3] = {_mm_setzero_si128(), _mm_setzero_si128(), _mm_setzero_si128()};
    size_t i = 0;
#if defined(__AVX2__)
    __m256i wide[3] = {_mm256_setzero_si256(), _mm256_setzero_si256(), _mm256_setzero_si256()};
    for (; i + 16U <= count; i += 16U) {
        const __m256i sixteen = _mm256_loadu_si256((const void *)(taps + i));
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m256i samples = _mm256_loadu_si256((const void *)(x + axis * stride + i));
            wide[axis] = _mm256_add_epi32(wide[axis], _mm256_madd_epi16(sixteen, samples));
        }
    }
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3U; axis++) {
        part[axis] =
            bl_v_add32(_mm256_castsi256_si128(wide[axis]), _mm256_extracti128_si256(wide[axis], 1));
    }
#endif
    for (; i < count; i += 8U) {
        const bl_vector eight = bl_v_load(taps + i);
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            part[axis] = bl_v_add32(part[axis], bl_v_madd(eight, bl_v_load(x + axis * stride + i)));
        }
    }
    return bl_v_totals(part);
}

/* SSE2 can neither count leading zeros nor look up a table, but a conversion to float does the one,
 * and a square root gives exactly the entries of the other. */
BL_INLINE bl_vector bl_v_root_q14(bl_vector values) {
    /* Clearing the ninth bit keeps the conversion from rounding into the eight above it. */
    const bl_vector bits =
        _mm_castps_si128(_mm_cvtepi32_ps(_mm_andnot_si128(bl_v_shr32(values, 8), values)));
    const __m128 middle = _mm_castsi128_ps(
        bl_v_or(bl_v_and(bits, bl_v_repeat(0x007F0000U)), bl_v_repeat(0x49808000U)));
    const __m128 octave = _mm_castsi128_ps(bl_v_and(bits, bl_v_repeat(0x7F800000U)));
    const bl_vector mantissa_q10 = _mm_cvtps_epi32(_mm_sqrt_ps(middle));
    const bl_vector exponent_q4 =
        _mm_cvtps_epi32(_mm_sqrt_ps(_mm_mul_ps(octave, _mm_set1_ps(256))));
#if defined(__AVX2__)
    return _mm_mullo_epi32(mantissa_q10, exponent_q4);
#else
    const bl_vector odd =
        _mm_mul_epu32(_mm_srli_epi64(mantissa_q10, 32), _mm_srli_epi64(exponent_q4, 32));
    return bl_v_or(_mm_mul_epu32(mantissa_q10, exponent_q4), _mm_slli_epi64(odd, 32));
#endif
}

#endif
