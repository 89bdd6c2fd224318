/* The tokens that a frame is making: `next` and `buckets` of the search. */
#ifndef EASR_FRONTIER_H
#define EASR_FRONTIER_H

#include "search.h"

void easr_frontier_clear(easr_search *s);

/* Histogram pruning: lowers the limit until about `quota` tokens lie within it. */
void easr_frontier_narrow(easr_search *s, uint32_t quota);

/* Adds a backpointer, sweeping the table first if it is full. EASR_NONE if that frees nothing. */
uint16_t easr_frontier_remember(easr_search *s, const easr_backpointer *backpointer,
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
        s->limit = easr_min(s->limit, cost + s->beam);
    }
}

/* A newcomer meets the token that holds its state. Returns the closeness of the one that wins. */
EASR_HOT uint8_t contest(const easr_search *s, const easr_token *holder, int32_t cost,
                         easr_meaning meaning, uint8_t closeness) {
    const easr_meaning held = easr_at(s, holder->history)->meaning;
    const bool differs = held.hash != meaning.hash, wins = cost < holder->cost;
    const uint8_t own = wins ? closeness : holder->closeness;
    if (held.decoy || meaning.decoy) {
        return own;
    }
    /* Unsigned, since a damaged graph can lead back to a token whose cost marks it as spent. */
    const uint32_t lead = (uint32_t)holder->cost - (uint32_t)cost;
    const uint8_t found = wins ? easr_closeness(s->blob, lead, differs, holder->closeness)
                               : easr_closeness(s->blob, 0u - lead, differs, closeness);
    return found > own ? found : own;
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
        if (holder->history != from->history || holder->closeness != closeness) {
            holder->closeness = closeness =
                contest(s, holder, cost, easr_at(s, from->history)->meaning, closeness);
        }
        if (cost >= holder->cost) {
            return;
        }
    }
    s->next[index] = (easr_token){node, cost, from->history, closeness};
    note_cost(s, cost);
}

#endif
