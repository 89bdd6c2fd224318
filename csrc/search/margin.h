/* The margin of a path over the best path of another meaning, found as in the soft-output Viterbi
 * algorithm: where two paths meet, the winner notes how close the loser came. No second pass could
 * recover it, since the loser is gone. A decoy is no rival: one is nearly always close, so it must
 * win to count. */
#ifndef EASR_MARGIN_H
#define EASR_MARGIN_H

#include "../blob/blob.h"

#define EASR_CLOSEST 255 /* a closeness is this less a margin in 1/8 scaled nat; 0 is no rival */

/* What a path says so far. */
typedef struct {
    uint32_t hash : 27;     /* of its intent and slots; in a grammar that has none, of its words */
    uint32_t depth : 2;     /* of open slots, whose words join the hash */
    uint32_t in_number : 1; /* unless their value does */
    uint32_t decoy : 1;
    uint32_t woken : 1; /* it has passed the wake phrase */
} easr_meaning;

easr_meaning easr_meaning_after(const easr_blob *blob, easr_meaning meaning, uint32_t label);

/* How close another meaning comes to a path, given a path `behind` it in 1/16 nat that has the
 * same meaning and its own `closeness`, or has another. An exact tie is between homophones, which
 * no listener could tell apart, and does not count. */
static inline uint8_t easr_closeness(const easr_blob *blob, uint32_t behind, bool differs,
                                     int32_t closeness) {
    const int32_t margin =
        (int32_t)(behind < 1u << 18 ? behind : 1u << 18) * blob->sum_scale_q8 >> 9;
    const int32_t left = (differs && behind ? EASR_CLOSEST : closeness) - margin;
    return (uint8_t)(left > 0 ? left : 0);
}

#endif
