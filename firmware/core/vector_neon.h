/* The operations of vector.h in the NEON of 64-bit ARM. */
#ifndef BL_VECTOR_NEON_H
#define BL_VECTOR_NEON_H

#include <arm_neon.h>

typedef uint32x4_t bl_vector;

/* Views of the same bits. Arithmetic that wraps is unsigned, where wrapping is defined. */
#define BL_U16(a) vreinterpretq_u16_u32(a)
#define BL_S16(a) vreinterpretq_s16_u32(a)
#define BL_S32(a) vreinterpretq_s32_u32(a)
#define BL_U64(a) vreinterpretq_u64_u32(a)

BL_INLINE bl_vector bl_v_load(const void *from) {
    return vreinterpretq_u32_u8(vld1q_u8(from));
}

BL_INLINE bl_vector bl_v_load_half(const void *from) {
    return vreinterpretq_u32_u8(vcombine_u8(vld1_u8(from), vdup_n_u8(0)));
}

BL_INLINE void bl_v_store(void *to, bl_vector a) {
    vst1q_u8(to, vreinterpretq_u8_u32(a));
}

BL_INLINE bl_vector bl_v_words(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return vcombine_u32(vcreate_u32(a | ((uint64_t)b << 32U)),
                        vcreate_u32(c | ((uint64_t)d << 32U)));
}

BL_INLINE bl_vector bl_v_repeat(uint32_t word) {
    return vdupq_n_u32(word);
}

BL_INLINE uint32_t bl_v_first(bl_vector a) {
    return vgetq_lane_u32(a, 0);
}

BL_VECTOR_OPERATION(bl_v_add16, vreinterpretq_u32_u16(vaddq_u16(BL_U16(a), BL_U16(b))))
BL_VECTOR_OPERATION(bl_v_sub16, vreinterpretq_u32_u16(vsubq_u16(BL_U16(a), BL_U16(b))))
BL_VECTOR_OPERATION(bl_v_qsub16, vreinterpretq_u32_s16(vqsubq_s16(BL_S16(a), BL_S16(b))))
BL_VECTOR_OPERATION(bl_v_mul16, vreinterpretq_u32_u16(vmulq_u16(BL_U16(a), BL_U16(b))))
BL_VECTOR_OPERATION(bl_v_min16, vreinterpretq_u32_s16(vminq_s16(BL_S16(a), BL_S16(b))))
BL_VECTOR_OPERATION(bl_v_max16, vreinterpretq_u32_s16(vmaxq_s16(BL_S16(a), BL_S16(b))))
BL_VECTOR_OPERATION(bl_v_hadd16, vreinterpretq_u32_s16(vhaddq_s16(BL_S16(a), BL_S16(b))))
BL_VECTOR_OPERATION(bl_v_uhadd16, vreinterpretq_u32_u16(vhaddq_u16(BL_U16(a), BL_U16(b))))
BL_VECTOR_OPERATION(bl_v_add32, vaddq_u32(a, b))
BL_VECTOR_OPERATION(bl_v_and, vandq_u32(a, b))
BL_VECTOR_OPERATION(bl_v_or, vorrq_u32(a, b))
BL_VECTOR_OPERATION(bl_v_xor, veorq_u32(a, b))
BL_VECTOR_OPERATION(bl_v_join16, vbslq_u32(vdupq_n_u32(0xFFFFU), a, b))
BL_VECTOR_OPERATION(bl_v_narrow,
                    vreinterpretq_u32_s16(vqmovn_high_s32(vqmovn_s32(BL_S32(a)), BL_S32(b))))
BL_VECTOR_OPERATION(bl_v_zip_low16, vreinterpretq_u32_u16(vzip1q_u16(BL_U16(a), BL_U16(b))))
BL_VECTOR_OPERATION(bl_v_zip_low32, vzip1q_u32(a, b))
BL_VECTOR_OPERATION(bl_v_zip_high32, vzip2q_u32(a, b))
BL_VECTOR_OPERATION(bl_v_zip_low64, vreinterpretq_u32_u64(vzip1q_u64(BL_U64(a), BL_U64(b))))
BL_VECTOR_OPERATION(bl_v_zip_high64, vreinterpretq_u32_u64(vzip2q_u64(BL_U64(a), BL_U64(b))))

BL_INLINE bl_vector bl_v_madd(bl_vector a, bl_vector b) {
    const int32x4_t low = vmull_s16(vget_low_s16(BL_S16(a)), vget_low_s16(BL_S16(b)));
    return vreinterpretq_u32_s32(vpaddq_s32(low, vmull_high_s16(BL_S16(a), BL_S16(b))));
}

BL_INLINE bl_vector bl_v_shl32(bl_vector a, uint32_t bits) {
    return vshlq_u32(a, vdupq_n_s32((int32_t)bits));
}

BL_INLINE bl_vector bl_v_shr32(bl_vector a, uint32_t bits) {
    return vshlq_u32(a, vdupq_n_s32(-(int32_t)bits));
}

BL_INLINE bl_vector bl_v_sar32(bl_vector a, uint32_t bits) {
    return vreinterpretq_u32_s32(vshlq_s32(BL_S32(a), vdupq_n_s32(-(int32_t)bits)));
}

BL_INLINE bl_vector bl_v_swap16(bl_vector a) {
    return vreinterpretq_u32_u16(vrev32q_u16(BL_U16(a)));
}

BL_INLINE bl_vector bl_v_swap32(bl_vector a) {
    return vrev64q_u32(a);
}

BL_INLINE bl_vector bl_v_swap64(bl_vector a) {
    return vextq_u32(a, a, 2);
}

BL_INLINE bl_vector bl_v_running_sum(bl_vector a, bl_vector before) {
    a = vaddq_u32(a, vextq_u32(vdupq_n_u32(0), a, 3));
    a = vaddq_u32(a, vextq_u32(vdupq_n_u32(0), a, 2));
    return vaddq_u32(a, vdupq_laneq_u32(before, 3));
}

BL_INLINE bool bl_v_any16(bl_vector a) {
    return vminvq_s16(BL_S16(a)) < 0;
}

BL_INLINE bool bl_v_any32(bl_vector a) {
    return vminvq_s32(BL_S32(a)) < 0;
}

BL_INLINE uint32_t bl_v_total(bl_vector a) {
    return vaddvq_u32(a);
}

BL_INLINE bl_vector bl_v_totals(const bl_vector part[3]) {
    return vpaddq_u32(vpaddq_u32(part[0], part[1]), vpaddq_u32(part[2], part[2]));
}

BL_INLINE bl_vector bl_v_dot3(const int16_t *taps, const int16_t *x, size_t stride, size_t count) {
    bl_vector part[3] = {vdupq_n_u32(0), vdupq_n_u32(0), vdupq_n_u32(0)};
    for (size_t i = 0; i < count; i += 8U) {
        const int16x8_t eight = vld1q_s16(taps + i);
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const int16x8_t samples = vld1q_s16(x + axis * stride + i);
            const int32x4_t low =
                vmlal_s16(BL_S32(part[axis]), vget_low_s16(eight), vget_low_s16(samples));
            part[axis] = vreinterpretq_u32_s32(vmlal_high_s16(low, eight, samples));
        }
    }
    return bl_v_totals(part);
}

/* A float's square root gives exactly the entries of bl_root_q14's two tables. */
BL_INLINE bl_vector bl_v_root_q14(bl_vector values) {
    /* Clearing the ninth bit keeps the conversion from rounding into the eight above it. */
    const bl_vector bits =
        vreinterpretq_u32_f32(vcvtq_f32_u32(vbicq_u32(values, vshrq_n_u32(values, 8))));
    const float32x4_t middle = vreinterpretq_f32_u32(
        bl_v_or(bl_v_and(bits, bl_v_repeat(0x007F0000U)), bl_v_repeat(0x49808000U)));
    const float32x4_t octave = vreinterpretq_f32_u32(bl_v_and(bits, bl_v_repeat(0x7F800000U)));
    return vmulq_u32(vcvtnq_u32_f32(vsqrtq_f32(middle)),
                     vcvtnq_u32_f32(vsqrtq_f32(vmulq_n_f32(octave, 256))));
}

#endif
