#include "quantizer.h"

#include <string.h>

#include "cepstra.h"
#include "filterbank.h"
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

bool easr_quantizer_open(easr_quantizer *quantizer, const uint8_t *section, size_t bytes) {
    if (bytes < CODEBOOKS || section[STREAMS] == 0 || section[STREAMS] > EASR_MAX_STREAMS) {
        return false;
    }
    size_t codes = (uint16_t)easr_int16_at(section + CODES, 0), dimensions = 0;
    for (size_t stream = 0; stream < section[STREAMS]; stream++) {
        dimensions += section[WIDTHS + stream];
    }
    size_t used = CODEBOOKS + codes * dimensions, stride = section[STRIDE], delay = section[DELAY];
    if (codes == 0 || codes > 256 || codes % 8 || dimensions == 0 ||
        dimensions > EASR_MAX_DIMENSIONS ||
        dimensions != (uint16_t)easr_int16_at(section + DIMENSIONS, 0) || bytes < used) {
        return false;
    }
    uint32_t feature_bytes = 0, wide_layers = 0;
    if (section[KIND] == KMEANS && stride * delay == EASR_CEPSTRA_AHEAD) {
        feature_bytes = easr_cepstra_check(section + used, bytes - used, dimensions);
    } else if (section[KIND] == LEARNED && stride == EASR_NETWORK_STRIDE) {
        feature_bytes =
            easr_network_check(section + used, bytes - used, dimensions, delay, &wide_layers);
    }
    *quantizer = (easr_quantizer){.section = section,
                                  .state_bytes = (uint32_t)sizeof(quantizer_state) + feature_bytes,
                                  .wide_layers = wide_layers,
                                  .codes = (uint16_t)codes,
                                  .streams = section[STREAMS],
                                  .stride = section[STRIDE],
                                  .delay = section[DELAY]};
    return feature_bytes != 0;
}

uint32_t easr_quantizer_scratch_bytes(const easr_quantizer *quantizer) {
    (void)quantizer;
    return EASR_FILTERBANK_SCRATCH_WORDS * 4;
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
        easr_network_push(parameters, quantizer->wide_layers, running->features, layers, scratch,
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
