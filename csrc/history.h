/* The backpointer table: the labels that paths have crossed, as a tree in a fixed pool that is
 * garbage-collected, by mark and sweep, when it fills. */
#ifndef EASR_HISTORY_H
#define EASR_HISTORY_H

#include "blob.h"

#define EASR_NONE 0xFFFFu /* no backpointer, or no token */
#define EASR_FRAME_BITS 24
#define EASR_FRAME_MASK ((1u << EASR_FRAME_BITS) - 1)
#define EASR_PAYLOAD_BITS 23
#define EASR_PAYLOAD_MASK ((1u << EASR_PAYLOAD_BITS) - 1)

/* A backpointer closes the word or pause that began at the one before it, and keeps the token's
 * measures of that stretch. A path's first backpointer, its origin, closes nothing; with notes,
 * its `states` and `peak` are the `near` and `far` of the easr_lead_in before it. */
typedef struct {
    uint32_t payload : EASR_PAYLOAD_BITS; /* see easr_label_of() and easr_cost_offset_of() */
    uint32_t marked : 1;                  /* a live path leads here; set only while collecting */
    uint32_t states : 8;                  /* emitting states in the stretch */
    uint32_t frame : EASR_FRAME_BITS;     /* when it ended: frames since the reset, wrapping */
    uint32_t peak : 8;                    /* its worst stretch: see easr_token */
    uint16_t previous; /* an index; EASR_NONE in an origin. In a free one, the next that is free */
    uint16_t excess;   /* its summed excess in 1/16 nat; in an origin, the search's start_cost */
} easr_backpointer;

EASR_STATIC_ASSERT(sizeof(easr_backpointer) == 12, a_backpointer_has_one_size_on_every_cpu);
EASR_STATIC_ASSERT(EASR_MAX_LABELS - 1 <= EASR_PAYLOAD_MASK, a_backpointer_holds_any_label);
EASR_STATIC_ASSERT(EASR_MAX_CAPACITY <= EASR_NONE, indices_fit_16_bits);

#define EASR_MEANING_BITS 11
#define EASR_CLOSEST 63u /* a closeness is this less a margin in 1/2 nat, so 0 means no rival */

/* What a blob of format 2 keeps beside each backpointer. */
typedef struct {
    uint32_t meaning : EASR_MEANING_BITS; /* of the path so far: see margin.h */
    uint32_t peak : 7;                    /* the level of its loudest word */
    uint32_t talk : 7;                    /* the level of the talk before it began */
    uint32_t closeness : 7; /* the token's, over the stretch; in an origin, the lead-in's level */
} easr_note;

EASR_STATIC_ASSERT(sizeof(easr_note) == 4, a_note_has_one_size_on_every_cpu);

typedef struct {
    easr_backpointer *backpointers; /* the pool */
    easr_note *notes;               /* by backpointer; null in format 1 */
    uint32_t *signatures; /* by backpointer, a hash of the words so far; null unless nbest > 1 */
    uint16_t size;        /* backpointers in the pool */
    uint16_t first_free;  /* the head of the free list, or EASR_NONE */
    uint16_t newest;      /* the last that was added since the sweep, or EASR_NONE */
} easr_history;

/* The label that the path crossed. An origin has none. */
static inline uint32_t easr_label_of(const easr_backpointer *backpointer) {
    EASR_ASSERT(backpointer->previous != EASR_NONE);
    return backpointer->payload;
}

/* The low bits of the search's cost_offset as the path began, in 1/16 nat. */
static inline uint32_t easr_cost_offset_of(const easr_backpointer *origin) {
    EASR_ASSERT(origin->previous == EASR_NONE);
    return origin->payload;
}

/* Frees every backpointer. */
void easr_history_clear(easr_history *history);

/* Returns the index of a copy of `backpointer`, or EASR_NONE if the pool is full. */
uint16_t easr_history_add(easr_history *history, const easr_backpointer *backpointer,
                          easr_note note, uint32_t signature);

/* Keeps a path through the next sweep. */
void easr_history_mark(easr_history *history, uint16_t index);

/* Frees what is not marked, and returns how many backpointers are free. */
uint32_t easr_history_sweep(easr_history *history);

const easr_backpointer *easr_history_origin(const easr_history *history, uint16_t index);

#endif
