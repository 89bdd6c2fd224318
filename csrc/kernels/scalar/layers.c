#include "../../base/fixed.h"
#include "../kernels.h"

static inline void add_tile(const easr_u32 *tile, uint32_t by_word, uint32_t by_odd,
                            uint32_t offset, int32_t *sums) {
#if defined(EASR_THUMB1) /* Short of registers, compilers take half as many instructions again. */
#define ADD(at)                                                                                    \
    "ldr %0, [%2, #" #at "]\n lsrs %1, %0, #8\n ands %1, %3\n muls %1, %5, %1\n muls %0, %4, %0\n" \
    "adds %0, %1\n add %0, %6\n asrs %0, #16\n ldr %1, [%7, #" #at "]\n adds %0, %1\n"             \
    "str %0, [%7, #" #at "]\n"
    uint32_t word, odd;
    __asm__ volatile(".syntax unified\n" ADD(0) ADD(4) ADD(8) ADD(12) ADD(16) ADD(20) ADD(24)
                         ADD(28)
                     : "=&l"(word), "=&l"(odd)
                     : "l"(tile), "l"(0x00FF00FF), "l"(by_word), "l"(by_odd), "h"(offset), "l"(sums)
                     : "cc", "memory");
#else
    EASR_UNROLL(8)
    for (size_t n = 0; n < 8; n++) {
        const uint32_t odd = tile[n] >> 8 & 0x00FF00FF;
        sums[n] += (int32_t)(tile[n] * by_word + odd * by_odd + offset) >> 16;
    }
#endif
}

/* Two multiplications make four products. With weights a and b in the halves of a word, its product
 * with y + x * 2^16 has a * x + b * y in its upper half. The sum of four such terms, less the
 * weights' zero, lies from -32512 to 32768, so with 1 taken off it fits there. */
void easr_dense_scalar(const uint8_t *weights, const int8_t *input, size_t inputs, size_t outputs,
                       int32_t *sums) {
    for (size_t output = 0; output < outputs; output++) {
        sums[output] = (int32_t)(inputs / 4);
    }
    for (size_t i = 0; i < inputs; i += 4) {
        const int8_t *x = input + i;
        const uint32_t by_word = ((uint32_t)x[0] << 16) + (uint32_t)x[2];
        /* It also takes back what the odd weights add to the whole word's product. */
        const uint32_t by_odd = ((uint32_t)x[1] << 16) + (uint32_t)x[3] - (by_word << 8);
        /* Half a unit keeps the lower half from borrowing. */
        const uint32_t offset =
            ((uint32_t)easr_dense_start(x[0] + x[1] + x[2] + x[3]) << 16) - 0x8000;
        for (size_t output = 0, at = 8 * i; output < outputs; output += 8, at += 8 * inputs) {
            add_tile((const void *)(weights + at), by_word, by_odd, offset, sums + output);
        }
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
    const easr_u16 *gains_q16 = (const void *)scaling, *biases_q2 = gains_q16 + channels;
    const int32_t skip_q16 = skip ? skip_q12 * 16 : 0;
    skip = skip ? skip : (const int8_t *)scaling; /* Any bytes will do, times 0. */
    for (const int32_t *end = sums + channels; sums != end;) {
        const int32_t added_q16 = (int16_t)*biases_q2++ * 16384 + *skip++ * skip_q16;
        *out++ = easr_saturate8((*sums++ * (int16_t)*gains_q16++ + added_q16) >> 16);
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
