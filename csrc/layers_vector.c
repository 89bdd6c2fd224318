/* The AVX2 and NEON layers. */
#include "lanes.h"
#include "layers.h"

#if defined(EASR_LANES)

static inline int32_t four_inputs(const int8_t *input) {
    int32_t four;
    memcpy(&four, input, sizeof four);
    return four;
}

#if defined(EASR_AVX2)
EASR_LANES_INLINE void dense_groups(const uint8_t *weights, const int8_t *input, size_t inputs,
                                    size_t groups, int32_t start, int32_t *sums) {
    lanes totals[4] = {lanes_all(start), lanes_all(start), lanes_all(start), lanes_all(start)};
#pragma GCC unroll 2
    for (size_t i = 0; i < inputs; i += 4) {
        __m256i four = _mm256_set1_epi32(four_inputs(input + i));
        for (size_t group = 0; group < groups; group++) {
            __m256i block = (__m256i)lanes_load(weights + 8 * (group * inputs + i));
            __m256i pairs = _mm256_maddubs_epi16(block, four);
            totals[group] += (lanes)_mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
        }
    }
    for (size_t group = 0; group < groups; group++) {
        lanes_store(sums + 8 * group, totals[group]);
    }
}

EASR_VECTOR void easr_dense_simd(const uint8_t *weights, const int8_t *input, size_t inputs,
                                 size_t outputs, int32_t start, int32_t *sums) {
    size_t done = 0;
    for (; done + 32 <= outputs; done += 32) {
        dense_groups(weights + done * inputs, input, inputs, 4, start, sums + done);
    }
    for (; done < outputs; done += 8) {
        dense_groups(weights + done * inputs, input, inputs, 1, start, sums + done);
    }
}
#else
void easr_dense_simd(const uint8_t *weights, const int8_t *input, size_t inputs, size_t outputs,
                     int32_t start, int32_t *sums) {
    const int8_t *block = (const int8_t *)weights;
    for (size_t done = 0; done < outputs; done += 8) {
        lanes totals[4] = {lanes_all(0), lanes_all(0), lanes_all(0), lanes_all(0)};
        for (size_t i = 0; i < inputs; i += 8, block += 64) {
            int8x8_t first = vreinterpret_s8_s32(vdup_n_s32(four_inputs(input + i)));
            int8x8_t second = vreinterpret_s8_s32(vdup_n_s32(four_inputs(input + i + 4)));
            for (size_t pair = 0; pair < 4; pair++) {
                int16x8_t products = vmull_s8(vld1_s8(block + 8 * pair), first);
                products = vmlal_s8(products, vld1_s8(block + 32 + 8 * pair), second);
                totals[pair] = vpadalq_s16(totals[pair], products);
            }
        }
        for (size_t pair = 0; pair < 4; pair++) {
            int32x2_t two = vpadd_s32(vget_low_s32(totals[pair]), vget_high_s32(totals[pair]));
            vst1_s32(sums + done + 2 * pair, vadd_s32(two, vdup_n_s32(start)));
        }
    }
}
#endif

EASR_VECTOR static void depthwise(const int8_t *weights, const int8_t *const *taps, size_t channels,
                                  int32_t *sums) {
    for (size_t i = 0; i < channels; i += EASR_LANES) {
        lanes sum = lanes_all(0);
        for (size_t tap = 0; tap < EASR_TAPS; tap++) {
            sum +=
                lanes_mul16(lanes_from8(weights + tap * channels + i), lanes_from8(taps[tap] + i));
        }
        lanes_store(sums + i, sum);
    }
}

EASR_VECTOR static void rescale(const int32_t *sums, const uint8_t *scaling, const int8_t *skip,
                                int16_t skip_q12, size_t channels, int8_t *out) {
    for (size_t i = 0; i < channels; i += EASR_LANES) {
        lanes added_q16 = lanes_from16(scaling + 2 * (channels + i)) * 16384;
        if (skip) {
            added_q16 += lanes_mul16(lanes_from8(skip + i), lanes_all(skip_q12)) * 16;
        }
        unsigned_lanes scaled_q16 =
            (unsigned_lanes)lanes_load(sums + i) * (unsigned_lanes)lanes_from16(scaling + 2 * i);
        lanes_saturate8(out + i, (lanes)(scaled_q16 + (unsigned_lanes)added_q16) >> 16);
    }
}

EASR_VECTOR static uint8_t nearest(const int8_t *codebook, const int8_t *vector, size_t dimensions,
                                   size_t codes) {
    static const int8_t counting[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    lanes least = lanes_all(INT32_MAX), numbers = lanes_from8(counting);
    for (size_t code = 0; code < codes; code += EASR_LANES, numbers += EASR_LANES) {
        lanes distances = lanes_all(0);
        for (size_t i = 0; i < dimensions; i++) {
            lanes differences = lanes_from8(codebook + i * codes + code) - vector[i];
            distances += lanes_mul16(differences, differences);
        }
        least = lanes_min(least, distances * 256 + numbers);
    }
    return (uint8_t)lanes_least(least);
}

const easr_layers easr_vector_layers = {easr_dense_simd, depthwise, rescale, nearest};

#endif
