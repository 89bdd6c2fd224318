/* Kernels for the quantizers: int8 layers, and the nearest code word. */
#ifndef EASR_LAYERS_H
#define EASR_LAYERS_H

#include <stddef.h>
#include <stdint.h>

#include "checks.h"
#include "isa.h"

#define EASR_TAPS 5
/* Dense weights are stored plus this, as 0 to 127, so that two products always fit 16 bits. */
#define EASR_WEIGHT_ZERO 64
#define EASR_MAX_DIMENSIONS 64 /* of the vector that is quantized */

EASR_STATIC_ASSERT(2 * (2 * EASR_WEIGHT_ZERO - 1) * 128 <= INT16_MAX,
                   two_products_fit_16_bit_lanes);
EASR_STATIC_ASSERT(EASR_MAX_DIMENSIONS * 255 * 255 <= INT32_MAX >> 8,
                   a_distance_and_its_code_fit_32_bit_lanes);

/* out[c] = saturate((sums[c] * gain_q16[c] + bias_q2[c] * 2^14 + skip[c] * skip_q12 * 2^4) >> 16).
 * `scaling` holds the int16 gains, then the biases. `skip` is null in a layer that has none. */
typedef void easr_rescale(const int32_t *sums, const uint8_t *scaling, const int8_t *skip,
                          int16_t skip_q12, size_t channels, int8_t *out);

/* sums[o] = the dot product of the input and output o's weights, which are laid out
 * [outputs / 8][inputs / 4][8][4]. It may use inputs / 2 words after the sums. */
typedef void easr_dense(const uint8_t *weights, const int8_t *input, size_t inputs, size_t outputs,
                        int32_t *sums);

/* sums[c] = the sum over taps t of weights[t][c] * taps[t][c]. */
typedef void easr_depthwise(const int8_t *weights, const int8_t *const *taps, size_t channels,
                            int32_t *sums);

/* Inputs come in multiples of 16, outputs of 8, and all arrays are aligned to 4. */
typedef struct {
    easr_dense *dense;
    easr_depthwise *depthwise;
    easr_rescale *rescale; /* only where that fits 32 bits */
    /* The first of the closest code words, laid out [dimensions][codes]. */
    uint8_t (*nearest)(const int8_t *codebook, const int8_t *vector, size_t dimensions,
                       size_t codes);
} easr_layers;

/* In 64 bits, for a layer that could wrap 32. */
easr_rescale easr_rescale_wide;

const easr_layers *easr_choose_layers(bool simd);

/* Those of this build's instruction set. */
easr_dense easr_dense_simd;
easr_depthwise easr_depthwise_simd;
easr_rescale easr_rescale_simd;

/* What the stored weights' zero adds to every sum, negated. */
static inline int32_t easr_dense_start(int32_t input_total) {
    return -EASR_WEIGHT_ZERO * input_total;
}

extern const easr_layers easr_vector_layers;

#endif
