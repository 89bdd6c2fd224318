/* The labels that paths have crossed: a tree of records in a fixed pool, swept when it fills. */
#ifndef EASR_HISTORY_H
#define EASR_HISTORY_H

#include "blob.h"

#define EASR_NONE 0xFFFFu
#define EASR_FRAME_MASK 0xFFFFFFu
#define EASR_LABEL_MASK 0x7FFFFFu

/* A record closes the word or pause that began at the record before it. A path's first record, its
 * origin, has no label: that field holds what the search had forgiven by then. */
typedef struct {
    uint32_t label : 23;
    uint32_t marked : 1;
    uint32_t states : 8;
    uint32_t frame : 24;
    uint32_t peak_q3 : 8;
    uint16_t previous;
    uint16_t excess;
} easr_record;

typedef struct {
    easr_record *records;
    uint32_t *signatures; /* by record, a hash of the words so far; only for n-best lists */
    uint16_t size, first_free;
    uint16_t newest;
} easr_history;

/* Frees every record. */
void easr_history_clear(easr_history *history);

/* Returns the index of a copy of `record`, or EASR_NONE if the pool is full. */
uint16_t easr_history_add(easr_history *history, const easr_record *record, uint32_t signature);

/* Keeps a path through the next sweep. */
void easr_history_mark(easr_history *history, uint16_t index);

/* Frees what is not marked, and returns how many records are free. */
uint32_t easr_history_sweep(easr_history *history);

const easr_record *easr_history_origin(const easr_history *history, uint16_t index);

#endif
