#include "block.h"

#include <stddef.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__)
#define WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDE
#endif

enum { TAPS = 5 };

static size_t frames_in(const block_shape *shape) {
    return (size_t)shape->rows * (size_t)shape->frames;
}

/* Where a frame lies, so many taps back. A row's first frame stands for all earlier ones. */
static size_t back(const block_shape *shape, size_t frame, int32_t taps) {
    size_t in_row = (uint32_t)frame % (uint32_t)shape->frames,
           wanted = (size_t)(taps * shape->dilation);
    return (frame - (wanted < in_row ? wanted : in_row)) * (size_t)shape->channels;
}

WIDE void block_filter(const block_shape *shape, const float *restrict input,
                       const float *restrict taps, float *restrict filtered) {
    const size_t channels = (size_t)shape->channels;
    for (size_t frame = 0; frame < frames_in(shape); frame++) {
        const float *past[TAPS];
        for (int32_t tap = 0; tap < TAPS; tap++) {
            past[tap] = input + back(shape, frame, TAPS - 1 - tap);
        }
        for (size_t c = 0; c < channels; c++) {
            float sum = 0;
            for (size_t tap = 0; tap < TAPS; tap++) {
                sum += taps[tap * channels + c] * past[tap][c];
            }
            filtered[frame * channels + c] = sum;
        }
    }
}

WIDE void block_moments(const block_shape *shape, const float *restrict mixed,
                        float *restrict moments) {
    const size_t channels = (size_t)shape->channels;
    memset(moments, 0, 2 * channels * sizeof *moments);
    float share = 1 / (float)frames_in(shape);
    for (size_t frame = 0; frame < frames_in(shape); frame++, mixed += channels) {
        for (size_t c = 0; c < channels; c++) {
            moments[c] += share * mixed[c];
            moments[channels + c] += share * mixed[c] * mixed[c];
        }
    }
}

WIDE void block_finish(const block_shape *shape, const float *restrict mixed,
                       const float *restrict gain, const float *restrict bias,
                       const float *restrict input, float *restrict output) {
    const size_t channels = (size_t)shape->channels;
    for (size_t frame = 0; frame < frames_in(shape);
         frame++, mixed += channels, output += channels) {
        const float *skip = input + back(shape, frame, shape->ahead_taps);
        for (size_t c = 0; c < channels; c++) {
            float sum = mixed[c] * gain[c] + bias[c] + skip[c];
            output[c] = sum > 0 ? sum : 0;
        }
    }
}

WIDE void block_gradient_sums(const block_shape *shape, const float *restrict gradient,
                              const float *restrict output, const float *restrict mixed,
                              float *restrict sums) {
    const size_t channels = (size_t)shape->channels;
    memset(sums, 0, 2 * channels * sizeof *sums);
    for (size_t at = 0; at < frames_in(shape) * channels; at += channels) {
        for (size_t c = 0; c < channels; c++) {
            float whole = gradient[at + c], passed = output[at + c] > 0 ? whole : 0;
            sums[c] += passed;
            sums[channels + c] += passed * mixed[at + c];
        }
    }
}

WIDE void block_unfinish(const block_shape *shape, const float *restrict gradient,
                         const float *restrict output, const float *restrict mixed,
                         const float *restrict terms, float *restrict mixed_gradient,
                         float *restrict input_gradient) {
    const size_t channels = (size_t)shape->channels;
    for (size_t frame = 0, at = 0; frame < frames_in(shape); frame++, at += channels) {
        memset(input_gradient + at, 0, channels * sizeof *input_gradient);
        float *skip = input_gradient + back(shape, frame, shape->ahead_taps);
        for (size_t c = 0; c < channels; c++) {
            float whole = gradient[at + c], passed = output[at + c] > 0 ? whole : 0;
            mixed_gradient[at + c] =
                passed * terms[c] + mixed[at + c] * terms[channels + c] + terms[2 * channels + c];
            skip[c] += passed;
        }
    }
}

WIDE void block_unfilter(const block_shape *shape, const float *restrict filtered_gradient,
                         const float *restrict input, const float *restrict taps,
                         float *restrict input_gradient, float *restrict taps_gradient) {
    const size_t channels = (size_t)shape->channels;
    for (size_t frame = 0; frame < frames_in(shape); frame++, filtered_gradient += channels) {
        for (size_t tap = 0; tap < TAPS; tap++) {
            size_t at = back(shape, frame, TAPS - 1 - (int32_t)tap);
            for (size_t c = 0; c < channels; c++) {
                input_gradient[at + c] += filtered_gradient[c] * taps[tap * channels + c];
                taps_gradient[tap * channels + c] += filtered_gradient[c] * input[at + c];
            }
        }
    }
}
