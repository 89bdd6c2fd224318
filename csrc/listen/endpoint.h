/* The endpointer: when an utterance has ended, and so when to judge it. */
#ifndef EASR_ENDPOINT_H
#define EASR_ENDPOINT_H

#include "listener.h"

/* Shares out the held results, and empties them. */
void easr_endpoint_reset(easr_listener *l);

/* Forgets a result that has been read. */
void easr_endpoint_resume(easr_listener *l);

/* Searches a frame, which may make a result ready. `coming` is the peak level of the look-ahead. */
void easr_endpoint_frame(easr_listener *l, const easr_kernels *kernels, const uint8_t *codes,
                         uint8_t level, uint8_t coming);

/* Keeps the clock true over a frame that is not searched. */
void easr_endpoint_pass_over(easr_listener *l);

/* The input has ended. */
void easr_endpoint_finish(easr_listener *l);

const easr_result *easr_endpoint_partial(easr_listener *l);

#endif
