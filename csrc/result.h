/* Reading a path's words and tags. History runs backwards, and so does everything here. */
#ifndef EASR_RESULT_H
#define EASR_RESULT_H

#include "search.h"

/* The record of a word, counted from the first after the wake phrase; null past the last. */
const easr_record *easr_result_record(const easr_result *result, int index);

/* The history that ends with the wake phrase, or EASR_NONE. */
uint16_t easr_result_wake(const easr_result *result);

#endif
