/* The decoder as it lies at the start of its arena. */
#ifndef EASR_DECODER_H
#define EASR_DECODER_H

#include "endpoint.h"
#include "gate.h"

struct easr_decoder {
    easr_search search;
    easr_endpoint endpoint;
    easr_blob blob;
    void *quantizer_state;
    int32_t *scratch;
    const int16_t *last_mel;
    uint64_t idle_frames;
    uint32_t drained; /* mel frames repeated after the end of the input */
    uint8_t skipped;  /* mel frames that the gate dropped, short of a frame of codes */
    bool simd, single_utterance, gated;
    bool resting, finishing, finished;
    easr_filterbank filterbank;
    easr_gate gate;
};

/* Searches one frame, which may make a result ready. */
void easr_decode_codes(easr_decoder *decoder, const uint8_t *codes);

#endif
