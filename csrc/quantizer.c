#include "quantizer.h"

#include <string.h>

#include "cepstra.h"
#include "edge_asr.h"
#include "fixed.h"
#include "layers.h"
#include "network.h"

/* The section's header, by byte. The codebooks follow, then the parameters of its kind. */
enum { KIND, STREAMS, STRIDE, DELAY, CODES, DIMENSIONS = 6, WIDTHS = 8, CODEBOOKS = 24 };
enum { KMEANS, LEARNED };

EASR_STATIC_ASSERT(CODEBOOKS - WIDTHS >= EASR_MAX_STREAMS, the_header_has_a_width_for_each_stream);
EASR_STATIC_ASSERT(EASR_MAX_DIMENSIONS <= UINT8_MAX, the_low_byte_holds_the_dimensions);

typedef struct {
    int8_t vector[EASR_MAX_DIMENSIONS];
    uint16_t mel_frames; /* since the last vector */
    uint16_t withheld;   /* vectors that described the time before the start */
    uint32_t features[];
} quantizer_state;

/* Checks the parameters of the quantizer's kind, and adds their state to its own. */
static int open_features(easr_quantizer *quantizer, const uint8_t *parameters, size_t bytes) {
    const size_t dimensions = quantizer->section[DIMENSIONS];
    if (quantizer->section[KIND] == KMEANS) {
        const uint32_t state_bytes = easr_cepstra_check(parameters, bytes, dimensions);
        quantizer->state_bytes += state_bytes;
        return state_bytes && quantizer->stride * quantizer->delay == EASR_CEPSTRA_AHEAD
                   ? EASR_OK
                   : EASR_ERROR_MALFORMED;
    }
    const int error =
        easr_network_check(parameters, bytes, dimensions, quantizer->delay, &quantizer->network);
    if (error) {
        return error;
    }
    quantizer->state_bytes += easr_network_state_bytes(parameters, &quantizer->network);
    return quantizer->stride == EASR_NETWORK_STRIDE ? EASR_OK : EASR_ERROR_MALFORMED;
}

int easr_quantizer_open(easr_quantizer *quantizer, const uint8_t *section, size_t bytes) {
    if (bytes < CODEBOOKS || section[STREAMS] == 0 || section[STREAMS] > EASR_MAX_STREAMS) {
        return EASR_ERROR_MALFORMED;
    }
    if (section[KIND] > LEARNED) {
        return EASR_ERROR_VERSION;
    }
    size_t codes = (uint16_t)easr_int16_at(section + CODES, 0), dimensions = 0;
    for (size_t stream = 0; stream < section[STREAMS]; stream++) {
        dimensions += section[WIDTHS + stream];
    }
    const size_t used = CODEBOOKS + codes * dimensions;
    if (codes == 0 || codes > 256 || codes % 8 || dimensions == 0 ||
        dimensions > EASR_MAX_DIMENSIONS ||
        dimensions != (uint16_t)easr_int16_at(section + DIMENSIONS, 0) || bytes < used) {
        return EASR_ERROR_MALFORMED;
    }
    *quantizer = (easr_quantizer){.section = section,
                                  .state_bytes = sizeof(quantizer_state),
                                  .codes = (uint16_t)codes,
                                  .streams = section[STREAMS],
                                  .stride = section[STRIDE],
                                  .delay = section[DELAY]};
    return open_features(quantizer, section + used, bytes - used);
}

uint32_t easr_quantizer_scratch_bytes(const easr_quantizer *quantizer) {
    const uint32_t network = easr_network_scratch_bytes(&quantizer->network);
    return network > EASR_FILTERBANK_SCRATCH_WORDS * 4 ? network
                                                       : EASR_FILTERBANK_SCRATCH_WORDS * 4;
}

void easr_quantizer_reset(const easr_quantizer *quantizer, void *state) {
    memset(state, 0, quantizer->state_bytes);
}

void easr_quantizer_new_utterance(const easr_quantizer *quantizer, void *state) {
    if (quantizer->section[KIND] == KMEANS) {
        easr_cepstra_new_utterance(((quantizer_state *)state)->features);
    }
}

const int8_t *easr_quantizer_vector(const void *state) {
    return ((const quantizer_state *)state)->vector;
}

bool easr_quantizer_push(const easr_quantizer *quantizer, void *state, bool simd, int32_t *scratch,
                         const int16_t *mel_q8, uint8_t *codes) {
    quantizer_state *running = state;
    const easr_layers *layers = easr_choose_layers(simd);
    const uint8_t *section = quantizer->section;
    size_t dimensions = section[DIMENSIONS];
    const uint8_t *parameters = section + CODEBOOKS + dimensions * quantizer->codes;
    int8_t *vector = ++running->mel_frames == quantizer->stride ? running->vector : NULL;
    if (section[KIND] == KMEANS) {
        easr_cepstra_push(parameters, running->features, mel_q8, dimensions, vector);
    } else {
        easr_network_push(parameters, &quantizer->network, running->features, layers, scratch,
                          mel_q8, dimensions, vector);
    }
    if (!vector) {
        return false;
    }
    running->mel_frames = 0;
    if (running->withheld < quantizer->delay) {
        running->withheld++;
        return false;
    }
    const int8_t *codebook = (const int8_t *)section + CODEBOOKS;
    for (size_t stream = 0; stream < quantizer->streams; stream++) {
        size_t width = section[WIDTHS + stream];
        codes[stream] = layers->nearest(codebook, vector, width, quantizer->codes);
        codebook += width * quantizer->codes;
        vector += width;
    }
    return true;
}
