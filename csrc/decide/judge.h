/* What the second pass works with. Its amounts are in scaled nats, which mean alike in any model.
 *
 * A frame's excess is how far the senone of a path lies behind the best senone. */
#ifndef EASR_JUDGE_H
#define EASR_JUDGE_H

#include "../search/path.h"
#include "store.h"

/* What is kept of a word, so that a sentence may outlast the stored frames. */
typedef struct {
    uint8_t states;
    uint8_t mean;       /* the excess of a frame, in 1/16 */
    uint8_t state_mean; /* the least excess in a state, on average, in 1/16 */
    uint8_t stretch;    /* the peak of a CUSUM of the excess over the allowance, in 1/4 */
    uint8_t speech;     /* the cost of a pause on one of its frames, in 1/4 */
    uint8_t level;      /* its peak */
    uint8_t path_talk;  /* in the note of an origin alone: the level of the talk before the path */
    uint8_t before, earlier, talk; /* the speaker's speech since the word before: near to far */
    uint8_t talker;                /* the peak of anyone's speech there */
} easr_note;

/* The values of a backpointer's `examined`. */
enum { EASR_ALIGNED = 1, EASR_SURROUNDED = 2 };

/* Whoever is being listened to. */
typedef struct {
    uint32_t start;     /* the frame at which they began, modulo 2^32 */
    uint8_t peak, talk; /* the level of speech since, and before */
} easr_speaker;

typedef struct {
    easr_search *search;
    easr_store store;
    easr_note *notes; /* by backpointer */
    void *scratch;
    easr_speaker speaker;
    uint32_t near, far, talk; /* the scorer's reaches, in frames */
} easr_judge;

/* Of a cost, from 1/16 nat to 1/16 scaled nat. */
static inline int32_t easr_scaled(const easr_judge *judge, int32_t cost) {
    return easr_clamp(cost, 0, UINT16_MAX) * judge->search->blob->scorer->scale_q8 >> 8;
}

/* Of a sum over frames, to what it would be if each were of 20 ms. */
static inline int32_t easr_timed(const easr_judge *judge, int32_t sum) {
    return easr_min(sum, 1 << 19) * (int32_t)judge->search->frame_ms / 20;
}

static inline uint8_t easr_byte(int32_t value) {
    return (uint8_t)easr_min(value, UINT8_MAX);
}

#endif
