/* The wake window: while it is open, a command needs no wake phrase before it. So no noise, talk
 * or false start can close it; only time does, or an accepted command. */
#ifndef EASR_WAKE_H
#define EASR_WAKE_H

#include "listener.h"

/* Opens the window if a path has passed a new wake phrase that is confident enough.
 * Returns whether it did, leaving the phrase in `partial`. */
bool easr_wake_listen(easr_listener *l);

void easr_wake_by_hand(easr_listener *l, uint32_t frames);

/* The best sentence was accepted: closes the window, or opens it for a follow-up. */
void easr_wake_after_command(easr_listener *l);

/* Closes the window if its time is up. */
void easr_wake_expire(easr_listener *l);

/* Notes which phrase a result followed, and returns the confidence that the decoder was woken. */
uint16_t easr_wake_credit(easr_listener *l, easr_result *result);

#endif
