#include "../../base/fixed.h"
#include "../kernels.h"

void easr_dense_scalar(const uint8_t *weights, const int8_t *input, size_t inputs, size_t outputs,
                       int32_t *sums) {
    int32_t total = 0;
    for (size_t i = 0; i < inputs; i++) {
        total += input[i];
    }
    for (size_t output = 0; output < outputs; output++) {
        const uint8_t *four = weights + (output & ~(size_t)7) * inputs + (output & 7) * 4;
        int32_t sum = easr_dense_start(total);
        for (size_t i = 0; i < inputs; i += 4) {
            const uint8_t *w = four + 8 * i;
            sum +=
                w[0] * input[i] + w[1] * input[i + 1] + w[2] * input[i + 2] + w[3] * input[i + 3];
        }
        sums[output] = sum;
    }
}

EASR_STATIC_ASSERT(EASR_TAPS == 5, depthwise_reads_every_tap);

void easr_depthwise_scalar(const int8_t *weights, const int8_t *const *taps, size_t channels,
                           int32_t *sums) {
    const int8_t *a = taps[0], *b = taps[1], *c = taps[2], *d = taps[3], *e = taps[4];
    for (size_t i = 0; i < channels; i++) {
        const int8_t *w = weights + i;
        sums[i] = w[0] * a[i] + w[channels] * b[i] + w[2 * channels] * c[i] +
                  w[3 * channels] * d[i] + w[4 * channels] * e[i];
    }
}

void easr_rescale_scalar(const int32_t *sums, const uint8_t *scaling, const int8_t *skip,
                         int16_t skip_q12, size_t channels, int8_t *out) {
    const uint8_t *biases_q2 = scaling + 2 * channels;
    for (size_t i = 0; i < channels; i++) {
        int32_t added_q16 =
            easr_int16_at(biases_q2, i) * 16384 + (skip ? skip[i] * (skip_q12 * 16) : 0);
        out[i] = easr_saturate8((sums[i] * easr_int16_at(scaling, i) + added_q16) >> 16);
    }
}

void easr_rescale_wide(const int32_t *sums, const uint8_t *scaling, const int8_t *skip,
                       int16_t skip_q12, size_t channels, int8_t *out) {
    for (size_t i = 0; i < channels; i++) {
        int32_t added_q16 =
            easr_int16_at(scaling, channels + i) * 16384 + (skip ? skip[i] * (skip_q12 * 16) : 0);
        int64_t scaled_q16 = (int64_t)sums[i] * easr_int16_at(scaling, i);
        out[i] = easr_saturate8((int32_t)((scaled_q16 + added_q16) >> 16));
    }
}

/* The learned quantizer's streams have two dimensions. */
static uint8_t nearest_in_plane(const int8_t *codebook, int32_t x, int32_t y, size_t codes) {
    const int8_t *at = codebook, *after_best = at;
    int32_t least = INT32_MAX;
    do {
        const int32_t up = at[codes] - y, across = *at++ - x;
        const int32_t distance = across * across + up * up;
        if (distance < least) {
            least = distance;
            after_best = at;
        }
    } while (at != codebook + codes);
    return (uint8_t)(after_best - codebook - 1);
}

uint8_t easr_nearest_scalar(const int8_t *codebook, const int8_t *vector, size_t dimensions,
                            size_t codes) {
    if (dimensions == 2) {
        return nearest_in_plane(codebook, vector[0], vector[1], codes);
    }
    int32_t least = INT32_MAX;
    size_t best = 0;
    for (size_t code = 0; code < codes; code++) {
        int32_t distance = 0;
        for (size_t i = 0; i < dimensions && distance < least; i++) {
            int32_t difference = codebook[i * codes + code] - vector[i];
            distance += difference * difference;
        }
        if (distance < least) {
            least = distance;
            best = code;
        }
    }
    return (uint8_t)best;
}
