/* The sentences that the search proposes, and what is reported of them. */
#ifndef EASR_VERDICT_H
#define EASR_VERDICT_H

#include "listener.h"

/* Takes the sentences whose final pause has lasted from `newest` to `oldest` frames. */
void easr_verdict_propose(easr_listener *l, uint32_t newest, uint32_t oldest);

/* Rates the sentences. If the best is a command, it is made ready. */
bool easr_verdict_accept(easr_listener *l);

/* Sets the rated sentences aside, and remembers the best for the utterance's rejection. */
void easr_verdict_refuse(easr_listener *l);

/* Makes a rejection ready, with whatever best explains the utterance. */
void easr_verdict_reject(easr_listener *l, bool too_long);

#endif
