/* The margin of a path over the best path of another meaning, found as in the soft-output Viterbi
 * algorithm: where two paths meet, the winner notes how close the loser came.
 *
 * A meaning is a hash of the intent and the slots so far. In a grammar with nothing else to tell
 * sentences apart, it is a hash of the words. */
#ifndef EASR_MARGIN_H
#define EASR_MARGIN_H

#include "search.h"

/* The meaning of a path that crosses the label. */
uint32_t easr_meaning_after(const easr_search *search, uint16_t history, uint32_t label);

/* How close another meaning comes to a path, given a path `behind` it in 1/16 nat that has the
 * same meaning and its own `closeness`, or has another. An exact tie is between homophones, which
 * no listener could tell apart, and does not count. */
static inline uint8_t easr_closeness(const easr_search *search, uint32_t behind, bool differs,
                                     int32_t closeness) {
    const int32_t margin =
        (int32_t)(behind < 1u << 20 ? behind : 1u << 20) * search->blob->rating->scale_q8 >> 11;
    const int32_t left = (differs && behind ? (int32_t)EASR_CLOSEST : closeness) - margin;
    return (uint8_t)(left > 0 ? left : 0);
}

/* A newcomer meets the token that holds its state. Returns the closeness of the one that wins. */
static inline uint8_t easr_contest(const easr_search *search, const easr_token *holder,
                                   int32_t cost, uint32_t meaning, uint8_t closeness) {
    const bool differs = search->history.notes[holder->history].meaning != meaning;
    const bool wins = cost < holder->cost;
    const uint8_t own = wins ? closeness : holder->closeness;
    /* Unsigned, since a damaged graph can lead back to a token whose cost marks it as spent. */
    const uint32_t lead = (uint32_t)holder->cost - (uint32_t)cost;
    const uint8_t found = wins ? easr_closeness(search, lead, differs, holder->closeness)
                               : easr_closeness(search, 0u - lead, differs, closeness);
    return found > own ? found : own;
}

#endif
