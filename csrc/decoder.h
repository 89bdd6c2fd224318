/* The decoder as it lies at the start of its arena. */
#ifndef EASR_DECODER_H
#define EASR_DECODER_H

#include "backlog.h"
#include "endpoint.h"

struct easr_decoder {
    easr_search search;
    easr_endpoint endpoint;
    easr_blob blob;
    void *quantizer_state;
    int32_t *scratch;        /* the front end's; the search uses the same memory in its turn */
    easr_backlog *backlog;   /* after the scratch, while resting; null if there is no room */
    const int16_t *last_mel; /* the newest mel frame, in the VAD's queue; null before the first */
    uint64_t idle_frames;    /* frames of codes that the VAD dropped */
    uint32_t drained;        /* mel frames repeated after the end of the input */
    uint8_t skipped;         /* mel frames that the VAD dropped, short of a frame of codes */
    bool simd;               /* EASR_SIMD, and the CPU has it */
    bool single_utterance;   /* EASR_SINGLE_UTTERANCE */
    bool gated;              /* EASR_IDLE_GATE */
    bool resting;            /* the VAD held the last frame back */
    bool finishing;          /* easr_finish() has been called */
    bool finished;           /* and has searched all the input */
    easr_filterbank filterbank;
    easr_vad vad;
};

/* Searches one frame, which may make a result ready. */
void easr_decode_codes(easr_decoder *decoder, const uint8_t *codes);

#endif
