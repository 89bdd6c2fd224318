/* What lies between the search and the caller: the results in hand, the utterance, the wake window.
 */
#ifndef EASR_LISTENER_H
#define EASR_LISTENER_H

#include "../decide/scorer.h"
#include "../decide/speaker.h"
#include "../include/edge_asr.h"

typedef struct easr_listener easr_listener;

struct easr_result {
    easr_listener *listener;
    easr_candidate candidate;
    uint32_t start, end; /* as reported, in frames modulo 2^32 */
    uint16_t confidence;
    uint16_t wake; /* the history of the wake phrase that it followed, or EASR_NONE */
    uint8_t reason;
    bool rated; /* `confidence` is the scorer's */
};

/* The n-best list, and the three single results below. */
#define EASR_HELD_RESULTS(nbest) ((nbest) + 3)

typedef struct {
    uint32_t opened, frames;           /* when, modulo 2^32, and for how long */
    uint32_t phrase_start, phrase_end; /* of the last wake phrase that opened it */
    uint16_t phrase;     /* the history of the one that it is open for, or EASR_NONE */
    uint16_t confidence; /* in what opened it; 0 once nothing that began in it is under way */
} easr_window;

typedef struct {
    uint32_t complete_pause, extensible_pause, incomplete_pause; /* in frames */
    uint32_t wake_window, longest, follow_up;
    uint16_t threshold;
    bool single_utterance, report_waking;
} easr_options;

struct easr_listener {
    easr_search search; /* first, so that its callback can find the rest */
    easr_judge judge;
    easr_options options;
    easr_window window;
    easr_result *sentences;   /* the best whole ones since the last verdict, best first */
    easr_result *refused;     /* the best that was rejected in this utterance */
    easr_result *fragment;    /* the best path when speech last stopped */
    easr_result *partial;     /* a wake phrase, or what easr_get_partial() last returned */
    const easr_result *ready; /* for the caller to read; or null */
    uint32_t speech_start;    /* the utterance's first frame of speech, modulo 2^32 */
    uint32_t speech_end;      /* the frame after its last sustained speech, likewise */
    uint32_t sustain; /* tells speech from clicks: 2 up a frame of speech, 1 down a quiet one */
    uint32_t since_verdict; /* a sentence that ended this many frames ago is not proposed */
    uint32_t since_examined;
    uint32_t past_end; /* frames that were searched after the end of the input */
    uint8_t coming;    /* the peak level of the frames that the search has yet to reach */
    bool open;         /* an utterance is under way */
    bool heard;        /* it has enough speech to report, whatever it was */
};

static inline bool easr_is_empty(const easr_result *result) {
    return result->candidate.path.history == EASR_NONE;
}

void easr_results_clear(easr_listener *listener, easr_result *results, uint32_t count);

/* Makes a result of a token's path, as unfinished. False if it has no word yet. */
bool easr_result_trace(easr_listener *listener, const easr_token *token, easr_result *result);

static inline easr_role easr_role_of(const easr_listener *listener) {
    return listener->search.spotting ? EASR_SPOTTED : EASR_ALONE;
}

/* What a path must gain on another to be clearly better. */
static inline int32_t easr_clear_lead(const easr_search *search) {
    return 4 * (int32_t)search->blob->settings->speech_penalty;
}

#endif
