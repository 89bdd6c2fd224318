/* Time-synchronous Viterbi beam search, by token passing.
 *
 * Costs are negative log probabilities in 1/16 nat, relative to the garbage model: a path that on
 * each frame takes the cheaper of silence and the best senone plus the speech penalty. That path is
 * always at 0, so a negative cost beats it. A frame on which silence is the cheaper is quiet, and
 * EASR_GAP_MS of quiet frames are a gap. A sentence may start on any frame, and pays for the speech
 * since the last gap. With levels, background speech counts as silence: see foreground.h.
 *
 * A frame's excess, from which confidence is made, is how far the path's senone lies behind the
 * best senone; in a pause, how far silence lies behind the garbage model. */
#ifndef EASR_SEARCH_H
#define EASR_SEARCH_H

#include "edge_asr.h"
#include "history.h"
#include "levels.h"
#include "table.h"

#define EASR_GAP_MS 200
#define EASR_MOST_SUM 0x1FFFu /* of a token's `excess` and `run` */
#define EASR_MOST_STATES 127

/* The head of a live path. `excess`, `states`, `peak` and `closeness` measure its present word or
 * pause. A word sums only each state's first frame, so that a state that fits cannot hide the
 * others.
 *
 * `run` finds the worst stretch. It is a CUSUM of the excess over the blob's allowance, in 1/128
 * nat; in format 1, a running mean of the excess over about a gap, in 1/256 nat. */
typedef struct {
    uint32_t node;        /* its HMM state: an index into the graph's words */
    int32_t cost;         /* of the path, in 1/16 nat, plus the cost_offset gained since it began */
    uint32_t excess : 13; /* summed since its newest backpointer, in 1/16 nat; saturates */
    uint32_t run : 13;
    uint32_t closeness : 6; /* of the best path of another meaning that it has beaten since then */
    uint32_t history : 16;  /* the index of that backpointer */
    uint32_t peak : 8;      /* the highest `run` since then, over 32 */
    uint32_t states : 7;    /* emitting states entered since then; saturates */
    uint32_t entered : 1;   /* it has come to its state on this frame */
} easr_token;

EASR_STATIC_ASSERT(sizeof(easr_token) == 16, a_token_has_one_size_on_every_cpu);

typedef struct easr_search easr_search;

/* A hypothesis: a path that has left the search, whole or not. */
struct easr_result {
    const easr_search *search; /* which holds its backpointers */
    int32_t cost;              /* relative to the garbage model, in 1/16 nat, with no cost_offset */
    uint32_t final_label;      /* the label on the arc that ended the sentence, or 0 */
    uint32_t start, end;       /* frames since the reset, modulo 2^32 */
    uint16_t history;          /* the index of its last backpointer; EASR_NONE if it is empty */
    uint16_t trailing;         /* the excess in the gap after it, in 1/16 nat */
    uint16_t lag;              /* how far it lay behind the best path as it ended, in 1/16 nat */
    uint16_t confidence;       /* 0 to EASR_CERTAIN, once the endpointer has rated it */
    uint16_t rival;            /* the history of the best sentence of another meaning; or NONE */
    uint8_t rival_closeness;   /* how close that came */
    uint8_t closeness;         /* its token's, after the last backpointer */
    uint8_t later;             /* the excess in the two gaps after `trailing`, in nats */
    uint8_t reason;            /* an easr_reason */
    bool extensible : 1;       /* the grammar lets more words follow */
    bool spoken : 1;           /* some frame of it was not quiet */
};

struct easr_search {
    const easr_blob *blob;    /* the graph, the tables and the settings */
    easr_history history;     /* the backpointer table */
    easr_result *held;        /* the endpointer's hypotheses, whose backpointers must stay too */
    easr_levels *levels;      /* null in format 1 */
    uint32_t *active_intents; /* a bit for each intent */
    easr_token *tokens;       /* the survivors of the last frame; the best comes first */
    uint32_t count;           /* tokens alive */
    uint32_t capacity;        /* tokens that `tokens` and `next` each have room for */
    uint32_t held_count;      /* hypotheses in `held` */
    uint32_t nbest;           /* most tokens in one state, each with different words */

    /* Valid within a frame only: the arrays share their memory with the front end's scratch. */
    easr_frame_costs costs; /* the frame's senone scores */
    easr_token *next;       /* the tokens that the frame is making */
    uint16_t *buckets;      /* a hash table from node to index in `next`; EASR_NONE is empty */
    uint32_t bucket_mask;   /* the number of buckets, a power of two, less one */
    uint32_t bucket_shift;  /* bits to drop from a 32-bit hash to leave a bucket */
    uint32_t low;           /* tokens of emitting states fill `next` from 0 up to here */
    uint32_t high;          /* those of non-emitting states fill it from the end down to here */
    int32_t best;           /* the least cost of an emitting token so far, in 1/16 nat */
    int32_t limit;          /* the pruning threshold: the most that a token may cost */
    uint16_t leaving;       /* the backpointer of the non-emitting token being expanded */
    bool short_of_history;  /* a sweep freed too few backpointers, so the beam must narrow */

    int32_t beam; /* in 1/16 nat: the blob's, or less while tokens or backpointers are short */
    int32_t start_cost; /* of a sentence that starts now: `pause_cost` summed since the last gap */
    int32_t pause_cost; /* silence less the garbage model on the last frame, in 1/16 nat */
    /* The total added to all path costs up to this frame, in 1/16 nat, modulo 2^32. */
    uint32_t cost_offset;
    uint32_t quiet;        /* quiet frames in a row, up to the last */
    uint32_t gap;          /* quiet frames that make a gap */
    uint32_t frame_ms;     /* milliseconds from one frame of codes to the next */
    uint32_t checksum;     /* EASR_SCORE_CHECKSUM */
    uint32_t tokens_full;  /* times that tokens ran out */
    uint32_t history_full; /* frames on which backpointers ran short */
    uint64_t frame;        /* frames since the reset, those that the VAD dropped included */
    uint64_t token_frames; /* `count` summed over frames */
    int64_t garbage_cost;  /* the garbage model's absolute cost in 1/16 nat, to compare blobs */
    uint8_t last_codes[EASR_MAX_STREAMS]; /* of the last frame that was searched */
    uint16_t wake;      /* the history of the phrase that last opened the wake window, or NONE */
    uint8_t wake_level; /* that phrase's peak while the window is open, or 0 */
    uint8_t background; /* speech up to this level is not the speaker's, on this frame */
    uint8_t outshouted; /* a path in a pause ends here if its peak is below this level */
    bool awake;         /* the wake window is open: sentences start at the blob's awake_node too */
    bool spotting;      /* EASR_SPOT: speech around a sentence costs it nothing */
    uint8_t repeats;    /* frames skipped since, for having the same codes */
    bool simple;        /* plain Viterbi: no n-best list, and no summed paths */
    bool has_final;     /* some token may be at a final state */
    bool forced;        /* forced choice: a sentence is wanted, however bad */
    bool restricted;    /* some intent is off */
};

void easr_search_reset(easr_search *search);

void easr_search_step(easr_search *search, const uint8_t *codes, bool simd);

/* Moves every token on by a state with no audio, for input that was cut tight. */
void easr_search_overrun(easr_search *search);

/* Drops the paths that began at least `age` frames ago, or whose node has one of the `flags`. */
void easr_search_drop(easr_search *search, uint32_t age, uint32_t flags);

/* Whether the active intents let a path cross the label. */
bool easr_search_passable(const easr_search *search, uint32_t label);

/* Frames since the backpointer was made. */
static inline uint32_t easr_search_age(const easr_search *search,
                                       const easr_backpointer *backpointer) {
    return ((uint32_t)search->frame - backpointer->frame) & EASR_FRAME_MASK;
}

/* What has been added to a path's cost since its origin, in 1/16 nat. */
static inline int32_t easr_offset_since(const easr_search *search, const easr_backpointer *origin) {
    return (int32_t)((search->cost_offset - easr_cost_offset_of(origin)) & EASR_PAYLOAD_MASK);
}

static inline uint16_t easr_saturate16(int32_t value) {
    return (uint16_t)(value < 0 ? 0 : value > UINT16_MAX ? UINT16_MAX : value);
}

#endif
