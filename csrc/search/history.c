#include "history.h"

#include <string.h>

EASR_COLD void easr_history_clear(easr_history *history) {
    memset(history->backpointers, 0, history->size * sizeof *history->backpointers);
    easr_history_sweep(history);
}

static bool same(const easr_backpointer *a, const easr_backpointer *b) {
    return a->previous == b->previous && a->label == b->label && a->frame == b->frame &&
           a->from.node == b->from.node && a->closeness == b->closeness;
}

uint16_t easr_history_add(easr_history *history, const easr_backpointer *backpointer,
                          uint32_t signature) {
    EASR_ASSERT(backpointer->previous == EASR_NONE || backpointer->previous < history->size);
    /* The arcs that fan out of a word's end share one backpointer. */
    if (history->newest != EASR_NONE &&
        same(&history->backpointers[history->newest], backpointer)) {
        return history->newest;
    }
    const uint16_t index = history->newest = history->first_free;
    if (index != EASR_NONE) {
        history->first_free = history->backpointers[index].previous;
        history->backpointers[index] = *backpointer;
        if (history->signatures) {
            history->signatures[index] = signature;
        }
    }
    return index;
}

void easr_history_mark(easr_history *history, uint16_t index) {
    while (index != EASR_NONE && !history->backpointers[index].marked) {
        history->backpointers[index].marked = true;
        index = history->backpointers[index].previous;
    }
}

uint32_t easr_history_sweep(easr_history *history) {
    uint32_t freed = 0;
    history->first_free = history->newest = EASR_NONE;
    for (uint16_t index = history->size; index--;) {
        easr_backpointer *backpointer = &history->backpointers[index];
        if (backpointer->marked) {
            backpointer->marked = false;
        } else {
            backpointer->previous = history->first_free;
            history->first_free = index;
            freed++;
        }
    }
    return freed;
}

const easr_backpointer *easr_history_origin(const easr_history *history, uint16_t index) {
    EASR_ASSERT(index < history->size);
    const easr_backpointer *backpointer = &history->backpointers[index];
    while (backpointer->previous != EASR_NONE) {
        backpointer = &history->backpointers[backpointer->previous];
    }
    return backpointer;
}

EASR_COLD uint16_t easr_history_wake(const easr_history *history, uint16_t index) {
    if (index == EASR_NONE || !history->backpointers[index].meaning.woken) {
        return EASR_NONE;
    }
    while (history->backpointers[index].meaning.woken) {
        index = history->backpointers[index].previous;
    }
    return index;
}
