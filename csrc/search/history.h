/* The backpointer table: the labels that paths have crossed, as a tree in a fixed pool that is
 * garbage-collected, by mark and sweep, when it fills. */
#ifndef EASR_HISTORY_H
#define EASR_HISTORY_H

#include "margin.h"

#define EASR_NONE 0xFFFFu /* no backpointer, or no token */
#define EASR_LABEL_BITS 23

/* A backpointer closes the word or pause that began at the one before it. A path's first, its
 * origin, closes nothing and has the empty label. */
typedef struct {
    uint32_t label : EASR_LABEL_BITS;
    uint32_t marked : 1;    /* a live path leads here; set only while collecting */
    uint32_t closeness : 8; /* the token's, as it crossed the label */
    uint32_t frame;         /* when it did: frames since the reset, modulo 2^32 */
    easr_meaning meaning;   /* of the path so far */
    union {
        uint32_t node;        /* that the label's arc leaves */
        uint32_t cost_offset; /* of an origin: the search's, as the path began */
    } from;
    uint16_t previous; /* an index; EASR_NONE in an origin. Free ones form a list by it too */
    uint8_t examined;  /* how far the second pass has got with it; 0 when new */
} easr_backpointer;

EASR_STATIC_ASSERT(sizeof(easr_backpointer) == 20, a_backpointer_has_one_size_on_every_cpu);
EASR_STATIC_ASSERT(EASR_MAX_LABELS <= 1 << EASR_LABEL_BITS, a_backpointer_holds_any_label);
EASR_STATIC_ASSERT(EASR_MAX_CAPACITY <= EASR_NONE, indices_fit_16_bits);

typedef struct {
    easr_backpointer *backpointers; /* the pool */
    uint32_t *signatures; /* by backpointer, a hash of the words so far; null unless nbest > 1 */
    uint16_t size;        /* backpointers in the pool */
    uint16_t first_free;  /* the head of the free list, or EASR_NONE */
    uint16_t newest;      /* the last that was added since the sweep, or EASR_NONE */
} easr_history;

/* Frees every backpointer. */
void easr_history_clear(easr_history *history);

/* Returns the index of a copy of `backpointer`, or EASR_NONE if the pool is full. */
uint16_t easr_history_add(easr_history *history, const easr_backpointer *backpointer,
                          uint32_t signature);

/* Keeps a path through the next sweep. */
void easr_history_mark(easr_history *history, uint16_t index);

/* Frees what is not marked, and returns how many backpointers are free. */
uint32_t easr_history_sweep(easr_history *history);

const easr_backpointer *easr_history_origin(const easr_history *history, uint16_t index);

/* The part of a history that ends with the wake phrase, or EASR_NONE. */
uint16_t easr_history_wake(const easr_history *history, uint16_t index);

#endif
