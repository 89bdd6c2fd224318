#include "history.h"

#include <string.h>

void easr_history_clear(easr_history *history) {
    memset(history->records, 0, history->size * sizeof *history->records);
    easr_history_sweep(history);
}

static bool same(const easr_record *a, const easr_record *b) {
    return a->previous == b->previous && a->excess == b->excess && a->label == b->label &&
           a->frame == b->frame && a->states == b->states && a->peak_q3 == b->peak_q3;
}

uint16_t easr_history_add(easr_history *history, const easr_record *record, uint32_t signature) {
    /* The arcs that fan out of a word's end share one record. */
    if (history->newest != EASR_NONE && same(&history->records[history->newest], record)) {
        return history->newest;
    }
    const uint16_t index = history->newest = history->first_free;
    if (index != EASR_NONE) {
        history->first_free = history->records[index].previous;
        history->records[index] = *record;
        if (history->signatures) {
            history->signatures[index] = signature;
        }
    }
    return index;
}

void easr_history_mark(easr_history *history, uint16_t index) {
    while (index != EASR_NONE && !history->records[index].marked) {
        history->records[index].marked = true;
        index = history->records[index].previous;
    }
}

uint32_t easr_history_sweep(easr_history *history) {
    uint32_t freed = 0;
    history->first_free = history->newest = EASR_NONE;
    for (uint16_t index = history->size; index--;) {
        easr_record *record = &history->records[index];
        if (record->marked) {
            record->marked = false;
        } else {
            record->previous = history->first_free;
            history->first_free = index;
            freed++;
        }
    }
    return freed;
}

const easr_record *easr_history_origin(const easr_history *history, uint16_t index) {
    const easr_record *record = &history->records[index];
    while (record->previous != EASR_NONE) {
        record = &history->records[record->previous];
    }
    return record;
}
