#include "network.h"

#include <string.h>

#include "filterbank.h"
#include "fixed.h"

enum { STACKED = 4 * EASR_BANDS, MAX_BLOCKS = 16, MAX_CHANNELS = 256, MAX_DILATION = 16 };
/* The parameters start with the int16 counts of channels and blocks; each block with these. */
enum { DILATION, AHEAD_TAPS, SKIP_Q12, HEADER_BYTES = 4 };

typedef struct {
    int8_t stacked[STACKED];    /* the last four mel frames */
    uint8_t newest[MAX_BLOCKS]; /* each block's place in its ring */
    uint16_t has_mel, has_rings;
    int8_t rings[]; /* each block's past inputs */
} network_state;

static size_t dense_bytes(size_t inputs, size_t outputs) {
    return (inputs + 4) * outputs;
}

static size_t ring_frames(const uint8_t *block) {
    return (EASR_TAPS - 1) * (size_t)block[DILATION] + 1;
}

static bool has_7_bit_weights(const uint8_t *layer, size_t count) {
    uint8_t seen = 0;
    for (size_t i = 0; i < count; i++) {
        seen |= layer[i];
    }
    return seen < 128;
}

uint32_t easr_network_check(const uint8_t *parameters, size_t bytes, size_t dimensions,
                            size_t delay) {
    if (bytes < HEADER_BYTES) {
        return 0;
    }
    size_t channels = (uint16_t)easr_int16_at(parameters, 0);
    size_t blocks = (uint16_t)easr_int16_at(parameters, 1);
    if (channels == 0 || channels > MAX_CHANNELS || channels % 16 || blocks > MAX_BLOCKS ||
        dimensions % 8) {
        return 0;
    }
    size_t pointwise = HEADER_BYTES + dense_bytes(EASR_TAPS, channels);
    size_t block_bytes = pointwise + dense_bytes(channels, channels);
    size_t first_block = HEADER_BYTES + dense_bytes(STACKED, channels);
    if (bytes != first_block + blocks * block_bytes + dense_bytes(channels, dimensions)) {
        return 0;
    }
    bool valid = has_7_bit_weights(parameters + HEADER_BYTES, STACKED * channels);
    size_t state_bytes = sizeof(network_state), ahead = 0;
    const uint8_t *block = parameters + first_block;
    for (size_t i = 0; i < blocks; i++, block += block_bytes) {
        valid = valid && block[DILATION] >= 1 && block[DILATION] <= MAX_DILATION &&
                block[AHEAD_TAPS] < EASR_TAPS &&
                has_7_bit_weights(block + pointwise, channels * channels);
        state_bytes += ring_frames(block) * channels;
        ahead += (size_t)block[AHEAD_TAPS] * block[DILATION];
    }
    valid = valid && ahead == delay && has_7_bit_weights(block, channels * dimensions);
    return valid ? (uint32_t)state_bytes : 0;
}

/* Returns the layer's scaling. */
static const uint8_t *multiply(const easr_layers *layers, const uint8_t *layer, const int8_t *input,
                               size_t inputs, size_t outputs, int32_t *sums) {
    int32_t total = 0;
    for (size_t i = 0; i < inputs; i++) {
        total += input[i];
    }
    layers->dense(layer, input, inputs, outputs, -EASR_WEIGHT_ZERO * total, sums);
    return layer + inputs * outputs;
}

static void stack_frame(network_state *network, const int16_t *mel_q8) {
    int8_t *last = network->stacked + STACKED - EASR_BANDS;
    for (int8_t *frame = network->stacked; frame < last; frame += EASR_BANDS) {
        memcpy(frame, frame + EASR_BANDS, EASR_BANDS);
    }
    for (size_t band = 0; band < EASR_BANDS; band++) {
        last[band] = easr_saturate8(((mel_q8[band] * 7) >> 8) - 128);
    }
    /* The past is unknown at the start, so the first frame stands for it, here and in the rings. */
    for (int8_t *frame = network->stacked; !network->has_mel && frame < last; frame += EASR_BANDS) {
        memcpy(frame, last, EASR_BANDS);
    }
    network->has_mel = 1;
}

void easr_network_push(const uint8_t *parameters, void *state, const easr_layers *layers,
                       int32_t *scratch, const int16_t *mel_q8, size_t dimensions, int8_t *vector) {
    network_state *network = state;
    stack_frame(network, mel_q8);
    if (!vector) {
        return;
    }
    size_t channels = (size_t)easr_int16_at(parameters, 0);
    size_t blocks = (size_t)easr_int16_at(parameters, 1);
    int8_t *values = (int8_t *)(scratch + 2 * MAX_CHANNELS), *ring = network->rings;
    const uint8_t *scaling =
        multiply(layers, parameters + HEADER_BYTES, network->stacked, STACKED, channels, scratch);
    memset(values, 0, MAX_CHANNELS); /* It stands in for the skip of layers that have none. */
    layers->rescale(scratch, scaling, values, 0, channels, values);
    for (size_t i = 0; i < blocks; i++) {
        const uint8_t *block = scaling + 4 * channels;
        size_t frames = ring_frames(block);
        size_t at = network->newest[i] + 1u < frames ? network->newest[i] + 1u : 0;
        network->newest[i] = (uint8_t)at;
        memcpy(ring + at * channels, values, channels);
        for (size_t frame = 0; !network->has_rings && frame < frames; frame++) {
            memcpy(ring + frame * channels, values, channels);
        }
        const int8_t *taps[EASR_TAPS];
        for (size_t tap = EASR_TAPS; tap-- > 0;) {
            taps[tap] = ring + at * channels;
            at = (at < block[DILATION] ? at + frames : at) - block[DILATION];
        }
        const int8_t *skip = taps[EASR_TAPS - 1 - block[AHEAD_TAPS]];
        layers->depthwise((const int8_t *)block + HEADER_BYTES, taps, channels, scratch);
        scaling = block + HEADER_BYTES + EASR_TAPS * channels;
        layers->rescale(scratch, scaling, skip, 0, channels, values);
        scaling = multiply(layers, scaling + 4 * channels, values, channels, channels, scratch);
        layers->rescale(scratch, scaling, skip, easr_int16_at(block + SKIP_Q12, 0), channels,
                        values);
        ring += frames * channels;
    }
    network->has_rings = 1;
    scaling = multiply(layers, scaling + 4 * channels, values, channels, dimensions, scratch);
    layers->rescale(scratch, scaling, values, 0, dimensions, vector);
}
