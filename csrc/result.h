/* The backtrace: reading a path's words and tags, from the last to the first. */
#ifndef EASR_RESULT_H
#define EASR_RESULT_H

#include "search.h"

/* The backpointer of a word, counted from the first after the wake phrase; null past the last. */
const easr_backpointer *easr_result_backpointer(const easr_result *result, int index);

/* The history that ends with the wake phrase, or EASR_NONE. */
uint16_t easr_result_wake(const easr_result *result);

#endif
