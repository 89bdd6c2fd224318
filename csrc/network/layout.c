#include "layout.h"

#include "../base/fixed.h"
#include "../include/edge_asr.h"

typedef struct EASR_MAY_ALIAS {
    uint16_t type, reserved, inputs, outputs;
    uint32_t bytes;
} record;

EASR_STATIC_ASSERT(sizeof(record) == 12, records_match_the_blob_format);
EASR_STATIC_ASSERT(EASR_MAX_CHANNELS / 4 * UINT8_MAX <= UINT16_MAX, a_tile_column_sums_in_16_bits);

static uint32_t body_bytes(const easr_layer *layer) {
    const uint32_t filter = EASR_BLOCK_HEADER_BYTES + easr_weighted_bytes(EASR_TAPS, layer->inputs);
    return (layer->type == EASR_BLOCK_LAYER ? filter : 0) +
           easr_weighted_bytes(layer->inputs, layer->outputs);
}

size_t easr_layer_count(const uint8_t *parameters) {
    return *(const easr_u32 *)(const void *)parameters;
}

easr_layer easr_read_layer(const uint8_t *at) {
    const record *r = (const record *)(const void *)at;
    return (easr_layer){at + sizeof *r, r->bytes, r->type, r->inputs, r->outputs};
}

static uint32_t absolute(int32_t value) {
    return (uint32_t)(value < 0 ? -value : value);
}

/* Whether some input could take an output past 32 bits, given the sum of its weights' sizes. */
static bool could_wrap(const uint8_t *scaling, size_t output, size_t outputs, uint32_t weight_total,
                       int32_t skip_q12) {
    const uint32_t added_q16 =
        absolute(easr_int16_at(scaling, outputs + output)) * 16384 + absolute(skip_q12) * 16 * 128;
    return weight_total * absolute(easr_int16_at(scaling, output)) > (INT32_MAX - added_q16) / 128;
}

static bool filter_could_wrap(const uint8_t *weights, size_t channels) {
    bool wraps = false;
    for (size_t channel = 0; channel < channels; channel++) {
        uint32_t total = 0;
        for (size_t tap = 0; tap < EASR_TAPS; tap++) {
            total += absolute((int8_t)weights[tap * channels + channel]);
        }
        wraps = wraps || could_wrap(weights + EASR_TAPS * channels, channel, channels, total, 0);
    }
    return wraps;
}

/* False unless every weight has 7 bits. */
static bool check_dense(const uint8_t *weights, const easr_layer *layer, int32_t skip_q12,
                        bool *wraps) {
    const uint8_t *scaling = weights + layer->inputs * layer->outputs;
    uint8_t seen = 0;
    for (size_t output = 0; output < layer->outputs; output += 8) {
        uint16_t totals[32] = {0}; /* by place in a tile of 8 outputs and 4 inputs */
        for (size_t input = 0; input < layer->inputs; input += 4, weights += 32) {
            for (size_t i = 0; i < 32; i++) {
                seen |= weights[i];
                totals[i] = (uint16_t)(totals[i] + absolute(weights[i] - EASR_WEIGHT_ZERO));
            }
        }
        for (size_t i = 0; i < 8; i++) {
            const uint16_t *four = totals + 4 * i;
            const uint32_t total = (uint32_t)four[0] + four[1] + four[2] + four[3];
            *wraps = *wraps || could_wrap(scaling, output + i, layer->outputs, total, skip_q12);
        }
    }
    return seen < 2 * EASR_WEIGHT_ZERO;
}

static bool check_block(const easr_layer *layer, bool *wraps) {
    const uint8_t *block = layer->body, *filter = block + EASR_BLOCK_HEADER_BYTES;
    *wraps = filter_could_wrap(filter, layer->inputs);
    return layer->inputs == layer->outputs && block[EASR_DILATION] >= 1 &&
           block[EASR_DILATION] <= EASR_MAX_DILATION && block[EASR_AHEAD_TAPS] < EASR_TAPS &&
           check_dense(filter + easr_weighted_bytes(EASR_TAPS, layer->inputs), layer,
                       easr_int16_at(block + EASR_SKIP_Q12, 0), wraps);
}

/* `room` is the bytes from its body to the end of the parameters. */
static int check_layer(const easr_layer *layer, uint32_t inputs, bool is_end, size_t room,
                       bool *wraps) {
    const bool is_block = layer->type == EASR_BLOCK_LAYER;
    if (layer->bytes > room) {
        return EASR_ERROR_MALFORMED;
    }
    if ((!is_block && layer->type != EASR_DENSE_LAYER) || layer->outputs > EASR_MAX_CHANNELS) {
        return EASR_ERROR_VERSION;
    }
    const bool valid = layer->inputs == inputs && inputs % 16 == 0 && layer->outputs &&
                       layer->outputs % 8 == 0 && layer->bytes == body_bytes(layer) &&
                       (is_block ? !is_end && check_block(layer, wraps)
                                 : check_dense(layer->body, layer, 0, wraps));
    return valid ? EASR_OK : EASR_ERROR_MALFORMED;
}

int easr_network_check(const uint8_t *parameters, size_t bytes, size_t dimensions, size_t delay,
                       easr_network_needs *needs) {
    if (bytes < EASR_NETWORK_HEADER_BYTES) {
        return EASR_ERROR_MALFORMED;
    }
    const size_t count = easr_layer_count(parameters);
    if (count < 2) {
        return EASR_ERROR_MALFORMED;
    }
    if (count - 2 > EASR_MAX_BLOCKS) {
        return EASR_ERROR_VERSION;
    }
    const uint8_t *at = parameters + EASR_NETWORK_HEADER_BYTES, *end = parameters + bytes;
    uint32_t inputs = EASR_STACKED, ahead = 0;
    *needs = (easr_network_needs){.widest = inputs};
    for (size_t index = 0; index < count; index++) {
        if ((size_t)(end - at) < sizeof(record)) {
            return EASR_ERROR_MALFORMED;
        }
        const easr_layer layer = easr_read_layer(at);
        const bool is_end = index == 0 || index == count - 1;
        bool wraps = false;
        const int error = check_layer(&layer, inputs, is_end, (size_t)(end - layer.body), &wraps);
        if (error) {
            return error;
        }
        if (layer.type == EASR_BLOCK_LAYER) {
            needs->ring_bytes += easr_ring_frames(layer.body) * inputs;
            ahead += (uint32_t)layer.body[EASR_AHEAD_TAPS] * layer.body[EASR_DILATION];
        }
        needs->wide_layers |= wraps ? easr_layer_bit(index) : 0;
        needs->widest = layer.outputs > needs->widest ? layer.outputs : needs->widest;
        inputs = layer.outputs;
        at = layer.body + layer.bytes;
    }
    return at == end && inputs == dimensions && ahead == delay ? EASR_OK : EASR_ERROR_MALFORMED;
}
