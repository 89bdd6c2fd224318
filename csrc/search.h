/* Time-synchronous Viterbi beam search, by token passing.
 *
 * Costs are negative log probabilities in 1/16 nat, relative to the garbage model: a path that on
 * each frame takes the cheaper of silence and the best senone plus the speech penalty. That path is
 * always at 0, so a negative cost beats it. A frame on which silence is the cheaper is quiet, and
 * EASR_GAP_MS of quiet frames are a gap. After a gap the garbage model starts new sentences, so a
 * command is found after other sounds but never inside talk.
 *
 * A frame's excess, from which confidence is made, is how far the path's senone lies behind the
 * best senone; in a pause, how far silence lies behind the garbage model. */
#ifndef EASR_SEARCH_H
#define EASR_SEARCH_H

#include "edge_asr.h"
#include "history.h"
#include "table.h"

#define EASR_GAP_MS 200
#define EASR_ENTERED 0x8000u /* the token has come to its state on this frame */

/* The head of a live path. The fields from `excess` on measure its present word or pause. A word
 * sums only each state's first frame, so that a state that fits cannot hide the others. */
typedef struct {
    uint32_t node;      /* its HMM state: an index into the graph's words */
    int32_t cost;       /* of the path, in 1/16 nat, plus the cost_offset gained since it began */
    uint16_t history;   /* the index of its newest backpointer */
    uint16_t excess;    /* summed since that backpointer, in 1/16 nat; saturates */
    uint16_t recent_q8; /* running mean excess over about a gap, in 1/256 nat; and EASR_ENTERED */
    uint8_t peak_q3;    /* the highest `recent_q8` since the backpointer, in 1/8 nat */
    uint8_t states;     /* emitting states entered since the backpointer; saturates */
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
    uint8_t reason;            /* an easr_reason */
    bool extensible;           /* the grammar lets more words follow */
    bool spoken;               /* some frame of it was not quiet */
};

struct easr_search {
    const easr_blob *blob;    /* the graph, the tables and the settings */
    easr_history history;     /* the backpointer table */
    easr_result *held;        /* the endpointer's hypotheses, whose backpointers must stay too */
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
    uint8_t repeats;                      /* frames skipped since, for having the same codes */
    bool simple;                          /* plain Viterbi: no n-best list, and no summed paths */
    bool has_final;                       /* some token may be at a final state */
    bool forced;                          /* forced choice: a sentence is wanted, however bad */
    bool restricted;                      /* some intent is off */
};

void easr_search_reset(easr_search *search);

void easr_search_step(easr_search *search, const uint8_t *codes, bool simd);

/* Moves every token on by a state with no audio, for input that was cut tight. */
void easr_search_overrun(easr_search *search);

/* Drops the paths that began at least `age` frames ago. */
void easr_search_drop(easr_search *search, uint32_t age);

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
