/* What the calls that read a result share. */
#ifndef EASR_RESULT_H
#define EASR_RESULT_H

#include "../search/cursor.h"
#include "listener.h"

static inline easr_cursor easr_end_of(const easr_result *result) {
    return easr_at_end(&result->listener->search, &result->candidate.path);
}

/* The time of a frame. What ran over the end of the input is cut to it. */
int64_t easr_ms_of(const easr_result *result, uint32_t frame);

/* Writes `piece` so that it ends at `end`, as far as there is room, and returns its length. */
uint32_t easr_write_before(const char *piece, uint32_t end, char *text, size_t size);

/* Ends a text of that length, or as much of it as fits, and returns the length. */
int32_t easr_terminate(uint32_t length, char *text, size_t size);

/* The words of the span that ends at the cursor, as snprintf would write them. */
int32_t easr_join_words(easr_cursor at, uint32_t depth, char *text, size_t size);

#endif
