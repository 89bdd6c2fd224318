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

/* The scratch holds a layer's sums, its widened inputs, and from word 2 * MAX_CHANNELS its outputs.
 */
EASR_STATIC_ASSERT(2 * MAX_CHANNELS + MAX_CHANNELS / 4 <= EASR_FILTERBANK_SCRATCH_WORDS &&
                       STACKED / 2 <= MAX_CHANNELS,
                   the_network_fits_the_scratch);
EASR_STATIC_ASSERT((EASR_TAPS - 1) * MAX_DILATION <= UINT8_MAX, a_place_in_a_ring_fits_a_byte);

static size_t dense_bytes(size_t inputs, size_t outputs) {
    return (inputs + 4) * outputs;
}

static size_t ring_frames(const uint8_t *block) {
    return (EASR_TAPS - 1) * (size_t)block[DILATION] + 1;
}

static uint32_t absolute(int32_t value) {
    return (uint32_t)(value < 0 ? -value : value);
}

static bool has_7_bit_weights(const uint8_t *layer, size_t count) {
    uint8_t seen = 0;
    for (size_t i = 0; i < count; i++) {
        seen |= layer[i];
    }
    return seen < 128;
}

/* Whether some input could take an output's sum, times its gain, past 32 bits. */
static bool could_wrap(const uint8_t *weights, size_t inputs, size_t outputs, int32_t skip_q12) {
    const uint8_t *scaling = weights + inputs * outputs;
    for (size_t output = 0; output < outputs; output++) {
        const uint32_t gain = absolute(easr_int16_at(scaling, output));
        const uint32_t room = INT32_MAX - absolute(skip_q12) * 16 * 128 -
                              absolute(easr_int16_at(scaling, outputs + output)) * 16384;
        const uint32_t most = room / 128 / (gain + !gain);
        uint32_t total = 0;
        for (size_t i = 0; i < inputs && most < 128 * inputs; i++) {
            const size_t tiled =
                (output & ~(size_t)7) * inputs + (output & 7) * 4 + i / 4 * 32 + i % 4;
            total += absolute(inputs == EASR_TAPS ? (int8_t)weights[i * outputs + output]
                                                  : weights[tiled] - EASR_WEIGHT_ZERO);
        }
        if (total > most) {
            return true;
        }
    }
    return false;
}

static uint32_t bit_of(size_t layer) {
    return 1u << layer % 32;
}

uint32_t easr_network_check(const uint8_t *parameters, size_t bytes, size_t dimensions,
                            size_t delay, uint32_t *wide_layers) {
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
    *wide_layers = could_wrap(parameters + HEADER_BYTES, STACKED, channels, 0);
    size_t state_bytes = sizeof(network_state), ahead = 0;
    const uint8_t *block = parameters + first_block;
    for (size_t i = 0; i < blocks; i++, block += block_bytes) {
        valid = valid && block[DILATION] >= 1 && block[DILATION] <= MAX_DILATION &&
                block[AHEAD_TAPS] < EASR_TAPS &&
                has_7_bit_weights(block + pointwise, channels * channels);
        if (could_wrap(block + HEADER_BYTES, EASR_TAPS, channels, 0) ||
            could_wrap(block + pointwise, channels, channels, easr_int16_at(block + SKIP_Q12, 0))) {
            *wide_layers |= bit_of(1 + i);
        }
        state_bytes += ring_frames(block) * channels;
        ahead += (size_t)block[AHEAD_TAPS] * block[DILATION];
    }
    *wide_layers |= could_wrap(block, channels, dimensions, 0) ? bit_of(1 + blocks) : 0;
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

#define RESCALE(layer) (wide_layers & bit_of(layer) ? easr_rescale_wide : layers->rescale)

void easr_network_push(const uint8_t *parameters, uint32_t wide_layers, void *state,
                       const easr_layers *layers, int32_t *scratch, const int16_t *mel_q8,
                       size_t dimensions, int8_t *vector) {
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
    RESCALE(0)(scratch, scaling, values, 0, channels, values);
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
        RESCALE(1 + i)(scratch, scaling, skip, 0, channels, values);
        scaling = multiply(layers, scaling + 4 * channels, values, channels, channels, scratch);
        RESCALE(1 + i)
        (scratch, scaling, skip, easr_int16_at(block + SKIP_Q12, 0), channels, values);
        ring += frames * channels;
    }
    network->has_rings = 1;
    scaling = multiply(layers, scaling + 4 * channels, values, channels, dimensions, scratch);
    RESCALE(1 + blocks)(scratch, scaling, values, 0, dimensions, vector);
}
