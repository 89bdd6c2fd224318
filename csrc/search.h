/* Time-synchronous beam search.
 *
 * Costs are relative to the any-speech path, which on each frame takes the cheaper of silence and
 * the best row plus the speech penalty. That path is always at 0, so a negative cost beats it. A
 * frame on which silence is the cheaper is quiet. After a gap of quiet frames the any-speech path
 * starts new sentences, so a command is found after other sounds but never inside talk. */
#ifndef EASR_SEARCH_H
#define EASR_SEARCH_H

#include "edge_asr.h"
#include "history.h"
#include "table.h"

#define EASR_GAP_MS 200
#define EASR_ENTERED 0x8000u /* the token has come to its state on this frame */

/* The fields from `excess` on measure the present word or pause, for its confidence. A frame's
 * excess is how far its row lies behind the best; in a pause, how far it lies behind any speech.
 * A word sums only each state's first frame, so that a state that fits cannot hide the others. */
typedef struct {
    uint32_t node; /* its offset in the graph */
    int32_t cost;
    uint16_t history;
    uint16_t excess;
    uint16_t recent_q8; /* the mean excess of about the last gap, in nats; may hold EASR_ENTERED */
    uint8_t peak_q3;    /* the highest that has been */
    uint8_t states;
} easr_token;

typedef struct easr_search easr_search;

/* A path that has left the search, whole or not. An empty one has no history. */
struct easr_result {
    const easr_search *search;
    int32_t cost;
    uint32_t final_label;
    uint32_t start, end; /* frames, modulo 2^32 */
    uint16_t history;
    uint16_t trailing; /* the excess in the gap after it */
    uint16_t lag;      /* how far it lay behind the best path as it ended */
    uint16_t confidence;
    uint8_t reason;
    bool extensible;
    bool spoken; /* some frame of it was not quiet */
};

struct easr_search {
    const easr_blob *blob;
    easr_history history;
    easr_result *held; /* these keep their history too */
    uint32_t *active_intents;
    easr_token *tokens; /* the best comes first */
    uint32_t count, capacity, held_count, nbest;

    /* Within a frame only. Emitting tokens fill `next` upwards and junctions fill it downwards. */
    easr_frame_costs costs;
    easr_token *next;
    uint16_t *buckets; /* a hash table from node to token in `next` */
    uint32_t bucket_mask, bucket_shift, low, high;
    int32_t best, limit;
    uint16_t leaving; /* the history of the junction in hand */
    bool short_of_history;

    int32_t width;       /* the beam, or less while tokens are short */
    int32_t lead;        /* the cost of silence since the last gap */
    int32_t pause_cost;  /* of the last frame */
    uint32_t forgiven;   /* what pauses have taken off the lead of the best path, in all */
    uint32_t quiet, gap; /* quiet frames in a row; how many make a gap */
    uint32_t frame_ms;
    uint32_t checksum, tokens_full, history_full;
    uint64_t frame, token_frames;
    int64_t any_speech_cost; /* absolute, to compare blobs */
    uint8_t last_codes[EASR_MAX_STREAMS], repeats;
    bool simple;     /* a node holds one token, by the best path */
    bool has_final;  /* some token may be at a final node */
    bool forced;     /* some sentence is wanted, however bad */
    bool restricted; /* some intent is off */
};

void easr_search_reset(easr_search *search);

void easr_search_step(easr_search *search, const uint8_t *codes, bool simd);

/* Moves every token on by a state with no audio, for input that was cut tight. */
void easr_search_overrun(easr_search *search);

/* Drops the paths that began at least `age` frames ago. */
void easr_search_drop(easr_search *search, uint32_t age);

bool easr_search_passable(const easr_search *search, uint32_t label);

/* Frames since the record was made. */
static inline uint32_t easr_search_age(const easr_search *search, const easr_record *record) {
    return ((uint32_t)search->frame - record->frame) & EASR_FRAME_MASK;
}

static inline uint16_t easr_saturate16(int32_t value) {
    return (uint16_t)(value < 0 ? 0 : value > UINT16_MAX ? UINT16_MAX : value);
}

#endif
