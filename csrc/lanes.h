/* Vectors of int32 lanes, so that one kernel serves AVX2 and NEON. */
#ifndef EASR_LANES_H
#define EASR_LANES_H

#include <stdint.h>
#include <string.h>

#include "checks.h"
#include "isa.h"

#if defined(EASR_AVX2)
#include <immintrin.h>

#define EASR_LANES 8
#define EASR_VECTOR EASR_TARGET_AVX2
#define EASR_LANES_INLINE static inline __attribute__((always_inline)) EASR_VECTOR
typedef int32_t lanes __attribute__((vector_size(32)));

EASR_LANES_INLINE lanes lanes_from16(const void *values) {
    return (lanes)_mm256_cvtepi16_epi32(_mm_loadu_si128(values));
}
EASR_LANES_INLINE lanes lanes_from8(const void *values) {
    return (lanes)_mm256_cvtepi8_epi32(_mm_loadl_epi64(values));
}
EASR_LANES_INLINE void lanes_saturate8(int8_t *out, lanes a) {
    __m256i wide = (__m256i)a;
    __m128i half = _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
    _mm_storel_epi64((void *)out, _mm_packs_epi16(half, half));
}
/* The product of lanes that hold int16 values. */
EASR_LANES_INLINE lanes lanes_mul16(lanes a, lanes b) {
    return (lanes)_mm256_madd_epi16((__m256i)a, (__m256i)(b & 0xffff));
}
EASR_LANES_INLINE lanes lanes_mul_q16(lanes a, lanes factor) {
    /* The low half is unsigned: multiply it as signed, then add back what its top bit lost. */
    __m256i low = _mm256_mulhi_epi16((__m256i)a, (__m256i)factor);
    __m256i lost = _mm256_and_si256(_mm256_srai_epi16((__m256i)a, 15), (__m256i)factor);
    __m256i high = _mm256_madd_epi16((__m256i)a, _mm256_slli_epi32((__m256i)factor, 16));
    low = _mm256_madd_epi16(_mm256_add_epi16(low, lost), _mm256_set1_epi32(1));
    return (lanes)high + (lanes)low;
}
EASR_LANES_INLINE lanes lanes_abs(lanes a) {
    return (lanes)_mm256_abs_epi32((__m256i)a);
}
EASR_LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}
EASR_LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return (lanes)_mm256_max_epi32((__m256i)a, (__m256i)b);
}
EASR_LANES_INLINE int32_t lanes_least(lanes a) {
    a = lanes_min(a, (lanes)_mm256_permute4x64_epi64((__m256i)a, 0x4e));
    a = lanes_min(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0x4e));
    return lanes_min(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0xb1))[0];
}
EASR_LANES_INLINE lanes lanes_reverse(lanes a) {
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
EASR_LANES_INLINE void lanes_transpose(lanes *rows) {
    __m256i pairs[8], quads[8];
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_epi32((__m256i)rows[i], (__m256i)rows[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_epi32((__m256i)rows[i], (__m256i)rows[i + 1]);
    }
    for (int i = 0; i < 8; i += 2) {
        int from = (i & 4) + (i & 2) / 2;
        quads[i] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
        quads[i + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
    }
    for (int i = 0; i < 4; i++) {
        rows[i] = (lanes)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x20);
        rows[i + 4] = (lanes)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x31);
    }
}

#elif defined(EASR_NEON)
#include <arm_neon.h>

#define EASR_LANES 4
#define EASR_VECTOR
#define EASR_LANES_INLINE static inline __attribute__((always_inline))
typedef int32x4_t lanes;

EASR_LANES_INLINE lanes lanes_from16(const void *values) {
    return vmovl_s16(vreinterpret_s16_s8(vld1_s8(values)));
}
EASR_LANES_INLINE lanes lanes_from8(const void *values) {
    int32_t four;
    memcpy(&four, values, sizeof four);
    return vmovl_s16(vget_low_s16(vmovl_s8(vreinterpret_s8_s32(vdup_n_s32(four)))));
}
EASR_LANES_INLINE void lanes_saturate8(int8_t *out, lanes a) {
    int16x4_t half = vqmovn_s32(a);
    int32_t four = vget_lane_s32(vreinterpret_s32_s8(vqmovn_s16(vcombine_s16(half, half))), 0);
    memcpy(out, &four, sizeof four);
}
EASR_LANES_INLINE lanes lanes_mul16(lanes a, lanes b) {
    return a * b;
}
EASR_LANES_INLINE lanes lanes_mul_q16(lanes a, lanes factor) {
    return vqdmulhq_s32(a, vshlq_n_s32(factor, 15));
}
EASR_LANES_INLINE lanes lanes_abs(lanes a) {
    return vabsq_s32(a);
}
EASR_LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return vminq_s32(a, b);
}
EASR_LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return vmaxq_s32(a, b);
}
EASR_LANES_INLINE int32_t lanes_least(lanes a) {
    int32x2_t half = vmin_s32(vget_low_s32(a), vget_high_s32(a));
    return vget_lane_s32(vpmin_s32(half, half), 0);
}
EASR_LANES_INLINE lanes lanes_reverse(lanes a) {
    a = vrev64q_s32(a);
    return vextq_s32(a, a, 2);
}
EASR_LANES_INLINE void lanes_transpose(lanes *rows) {
    int32x4x2_t even = vzipq_s32(rows[0], rows[2]), odd = vzipq_s32(rows[1], rows[3]);
    for (int i = 0; i < 2; i++) {
        int32x4x2_t zipped = vzipq_s32(even.val[i], odd.val[i]);
        rows[2 * i] = zipped.val[0];
        rows[2 * i + 1] = zipped.val[1];
    }
}
#endif

#if defined(EASR_LANES)
EASR_STATIC_ASSERT(sizeof(lanes) == 4 * EASR_LANES && 8 % EASR_LANES == 0,
                   eight_values_fill_whole_vectors);

typedef uint32_t unsigned_lanes __attribute__((vector_size(4 * EASR_LANES)));

EASR_LANES_INLINE lanes lanes_load(const void *values) {
    lanes loaded;
    memcpy(&loaded, values, sizeof loaded);
    return loaded;
}
EASR_LANES_INLINE void lanes_store(int32_t *out, lanes a) {
    memcpy(out, &a, sizeof a);
}
EASR_LANES_INLINE lanes lanes_all(int32_t value) {
    return (lanes){0} + value;
}
#endif

#endif
