/* The endpointer: a state machine that decides when an utterance has ended. docs/listening.md
 * draws it. What is then reported is verdict.h's matter, and the wake window is wake.h's. */
#ifndef EASR_ENDPOINT_H
#define EASR_ENDPOINT_H

#include "search.h"

/* In the order of their options. */
enum { EASR_COMPLETE, EASR_EXTENSIBLE_PAUSE, EASR_GIVE_UP, EASR_WAKE, EASR_LONGEST, EASR_TIMEOUTS };

EASR_STATIC_ASSERT(EASR_LONGEST_MS - EASR_COMPLETE_PAUSE_MS == EASR_LONGEST &&
                       EASR_WAKE_WINDOW_MS - EASR_COMPLETE_PAUSE_MS == EASR_WAKE,
                   timeouts_follow_their_options);
EASR_STATIC_ASSERT(EASR_COMPLETE == false && EASR_EXTENSIBLE_PAUSE == true,
                   extensible_indexes_the_timeouts);

typedef enum {
    EASR_IDLE,     /* nothing is under way */
    EASR_SPEAKING, /* speech, and no whole sentence that explains it best */
    EASR_PAUSED,   /* the same, in a pause */
    EASR_ENDING    /* a whole sentence leads, and waits out its pause */
} easr_state;

typedef struct {
    uint32_t opened, frames; /* when, modulo 2^32, and for how long */
    uint32_t phrase_end;     /* of the last wake phrase that opened it */
    uint32_t follow_up;      /* EASR_FOLLOW_UP_MS, in frames */
    uint16_t confidence;     /* in what opened it; 0 once a command has used it up */
    bool reported;           /* EASR_REPORT_WAKING */
    bool waking;             /* the result that is ready is `partial`, a wake phrase */
} easr_window;

/* Two lists and three single hypotheses: the pointers below. */
#define EASR_HELD_RESULTS(nbest) (2 * (nbest) + 3)

/* The lists hold `nbest` hypotheses, best first. A sentence pays for speech in the gap after it,
 * and is then settled: what follows costs it no more than it costs the garbage model. */
typedef struct {
    easr_search *search;   /* which holds the hypotheses below */
    easr_result *ending;   /* a list of sentences that ended less than a gap ago */
    easr_result *settled;  /* a list of those that ended earlier */
    easr_result *refused;  /* the most confident sentence that was rejected in this utterance */
    easr_result *fragment; /* the best path when speech last stopped */
    easr_result *partial;  /* what easr_get_partial() last returned */
    easr_window window;
    uint32_t timeouts[EASR_TIMEOUTS]; /* in frames */
    uint32_t speech_start;            /* the utterance's first frame of speech, modulo 2^32 */
    uint32_t speech_end;              /* the frame after its last sustained speech, likewise */
    uint32_t sustain; /* tells speech from clicks: 2 up a frame of speech, 1 down a quiet one */
    uint32_t since_verdict; /* frames since a sentence was rejected; older ones are not offered */
    uint16_t threshold;     /* the least confidence to accept, 0 to EASR_CERTAIN */
    uint8_t state;          /* an easr_state */
    bool heard;             /* enough speech to report, whatever it was */
    bool ready;             /* `settled` is the result */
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
