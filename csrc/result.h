/* The backtrace: reading a path's words and tags, from the last to the first. */
#ifndef EASR_RESULT_H
#define EASR_RESULT_H

#include "search.h"

/* A place on a path. Each step back lands on a word or on a tag. Skipped words are passed over. */
typedef struct {
    const easr_search *search;
    const easr_backpointer *word; /* null when on a tag */
    const easr_tag *tag;
    const easr_label *label;
    uint32_t tags_end;
    uint16_t earlier;
} easr_cursor;

easr_cursor easr_at_end(const easr_result *result);

/* False at the origin. */
bool easr_step_back(easr_cursor *at);

/* Steps back within a span. Depth 0 is the command, which the wake phrase bounds; depth 1 is a
 * slot, which its own opening tag bounds. */
bool easr_step_within(easr_cursor *at, uint32_t *depth);

static inline bool easr_on_tag(const easr_cursor *at, int kind) {
    return !at->word && at->tag->kind == kind;
}

/* Moves back to the next tag that fills the slot. False if there is none. */
bool easr_find_slot(easr_cursor *at, int slot);

/* Writes `piece` so that it ends at `end`, as far as there is room, and returns its length. */
uint32_t easr_write_before(const char *piece, uint32_t end, char *text, size_t size);

/* Ends a text of that length, or as much of it as fits, and returns the length. */
int32_t easr_terminate(uint32_t length, char *text, size_t size);

/* The words of the span that ends at the cursor, as snprintf would write them. */
int32_t easr_join_words(easr_cursor at, uint32_t depth, char *text, size_t size);

/* The backpointer of a word, counted from the first after the wake phrase; null past the last. */
const easr_backpointer *easr_result_backpointer(const easr_result *result, int index);

/* The history that ends with the wake phrase, or EASR_NONE. */
uint16_t easr_result_wake(const easr_result *result);

#endif
