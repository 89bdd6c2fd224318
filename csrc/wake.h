/* The wake window: while it is open, a command needs no wake phrase before it. So no noise, talk
 * or false start can close it; only time does, or an accepted command. */
#ifndef EASR_WAKE_H
#define EASR_WAKE_H

#include "endpoint.h"

/* Opens the window if a path has passed a new wake phrase that is confident enough.
 * Returns whether it did, leaving the phrase in `partial`. */
bool easr_wake_listen(easr_endpoint *e);

EASR_COLD void easr_wake_by_hand(easr_endpoint *e);

/* A command was accepted: closes the window, or opens it for a follow-up. */
EASR_COLD void easr_wake_after_command(easr_endpoint *e);

/* Closes the window if its time is up. */
void easr_wake_expire(easr_endpoint *e);

/* The confidence that the decoder was woken for a sentence. */
EASR_COLD uint16_t easr_wake_confidence(const easr_endpoint *e, const easr_result *sentence);

#endif
