/* The backtrace: reading a path's words and tags, from the last to the first. */
#ifndef EASR_CURSOR_H
#define EASR_CURSOR_H

#include "path.h"

/* A place on a path. Each step back lands on a word or on a tag. Skipped words are passed over. */
typedef struct {
    const easr_search *search;
    const easr_tag *tag; /* null when on a word */
    const easr_label *label;
    uint32_t tags_end;
    uint16_t here;    /* the backpointer of the label; on the final label, the last one */
    uint16_t earlier; /* the one before the label */
} easr_cursor;

easr_cursor easr_at_end(const easr_search *search, const easr_path *path);

/* False at the origin. */
bool easr_step_back(easr_cursor *at);

/* Steps back within a span. Depth 0 is the command, which the wake phrase bounds; depth 1 is a
 * slot, which its own opening tag bounds. */
bool easr_step_within(easr_cursor *at, uint32_t *depth);

static inline bool easr_on_tag(const easr_cursor *at, int kind) {
    return at->tag && at->tag->kind == kind;
}

#endif
