/* Decides when an utterance has ended, and what to report of it. */
#ifndef EASR_ENDPOINT_H
#define EASR_ENDPOINT_H

#include "search.h"

/* In the order of their options. */
enum { EASR_COMPLETE, EASR_EXTENSIBLE_PAUSE, EASR_GIVE_UP, EASR_WAKE, EASR_LONGEST, EASR_TIMEOUTS };

#define EASR_HELD_RESULTS(nbest) (2 * (nbest) + 3)

typedef struct {
    easr_search *search;
    /* Lists of `nbest`, best first. A sentence pays for speech in the gap after it, and is then
     * settled: what follows costs it no more than it costs any speech. */
    easr_result *ending, *settled;
    easr_result *refused;  /* the most confident sentence that was rejected in this utterance */
    easr_result *fragment; /* the best path when speech last stopped */
    easr_result *partial;
    uint32_t timeouts[EASR_TIMEOUTS]; /* frames */
    uint32_t speech_start, speech_end, speech_level;
    uint32_t since_verdict; /* frames */
    uint16_t threshold;
    bool open;  /* there is something to conclude */
    bool heard; /* enough speech to report, whatever it was */
    bool ready; /* `settled` is the result */
} easr_endpoint;

/* Shares out the search's held results, and empties them. */
void easr_endpoint_reset(easr_endpoint *endpoint);

/* Forgets a result that has been read. */
void easr_endpoint_resume(easr_endpoint *endpoint);

/* Call it after each step of the search. */
void easr_endpoint_observe(easr_endpoint *endpoint);

/* Applies the timeouts, which may make a result ready. */
void easr_endpoint_decide(easr_endpoint *endpoint);

/* The input has ended. With `always`, even silence makes a result ready. */
void easr_endpoint_finish(easr_endpoint *endpoint, bool always);

const easr_result *easr_endpoint_partial(easr_endpoint *endpoint);

#endif
