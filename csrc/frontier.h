/* The tokens that a frame is making: `next` and `buckets` of the search. */
#ifndef EASR_FRONTIER_H
#define EASR_FRONTIER_H

#include "margin.h"

/* What every token does on every frame is worth inlining even when compiling for size. */
#if defined(__GNUC__)
#define EASR_HOT static inline __attribute__((always_inline))
#else
#define EASR_HOT static inline
#endif

EASR_HOT int32_t least(int32_t a, int32_t b) {
    return a < b ? a : b;
}

EASR_HOT int32_t most(int32_t a, int32_t b) {
    return a > b ? a : b;
}

void easr_frontier_clear(easr_search *s);

/* Histogram pruning: lowers the limit until about `quota` tokens lie within it. */
void easr_frontier_narrow(easr_search *s, uint32_t quota);

/* Adds a backpointer, sweeping the table first if it is full. EASR_NONE if that frees nothing. */
uint16_t easr_frontier_remember(easr_search *s, const easr_backpointer *backpointer, easr_note note,
                                uint32_t signature);

/* Any move: across a label, to a non-emitting state, in an n-best list, summing, or with no room
 * left. */
void easr_frontier_place(easr_search *s, const easr_token *from, uint32_t node, int32_t cost,
                         uint32_t label);

EASR_HOT uint32_t first_bucket(const easr_search *s, uint32_t node) {
    return node * 0x9E3779B1u >> s->bucket_shift;
}

EASR_HOT uint32_t next_bucket(const easr_search *s, uint32_t bucket) {
    return (bucket + 1) & s->bucket_mask;
}

/* Enters a token that has no rival. */
EASR_HOT void enter(easr_search *s, uint32_t node, uint32_t index) {
    EASR_ASSERT(index < s->capacity);
    uint32_t bucket = first_bucket(s, node);
    while (s->buckets[bucket] != EASR_NONE) {
        bucket = next_bucket(s, bucket);
    }
    s->buckets[bucket] = (uint16_t)index;
}

EASR_HOT void note_cost(easr_search *s, int32_t cost) {
    if (cost < s->best) {
        s->best = cost;
        s->limit = least(s->limit, cost + s->beam);
    }
}

EASR_HOT void enter_state(easr_token *token) {
    if (token->states < EASR_MOST_STATES) {
        token->states++;
        token->entered = true;
    }
}

/* The usual move, to a state within a word, where Viterbi recombination keeps the best token. */
EASR_HOT void place_simply(easr_search *s, const easr_token *from, uint32_t node, int32_t cost) {
    uint32_t bucket = first_bucket(s, node), index;
    while ((index = s->buckets[bucket]) != EASR_NONE && s->next[index].node != node) {
        bucket = next_bucket(s, bucket);
    }
    uint8_t closeness = from->closeness;
    if (index == EASR_NONE) {
        EASR_ASSERT(s->low < s->high);
        index = s->low++;
        s->buckets[bucket] = (uint16_t)index;
    } else {
        easr_token *holder = &s->next[index];
        /* Most meetings are of two alignments of one path, with nothing to hand on. */
        if (s->history.notes &&
            (holder->history != from->history || holder->closeness != closeness)) {
            closeness =
                easr_contest(s, holder, cost, s->history.notes[from->history].meaning, closeness);
            holder->closeness = closeness & EASR_CLOSEST;
        }
        if (cost >= holder->cost) {
            return;
        }
    }
    easr_token *token = &s->next[index];
    *token = *from;
    token->node = node;
    token->cost = cost;
    token->closeness = closeness & EASR_CLOSEST;
    enter_state(token);
    note_cost(s, cost);
}

#endif
