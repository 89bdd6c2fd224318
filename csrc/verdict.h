/* What is reported of an utterance: the best sentence if it is confident enough, or else whatever
 * best explains the rejection. */
#ifndef EASR_VERDICT_H
#define EASR_VERDICT_H

#include "endpoint.h"

/* Settles and rates every sentence, and returns whether the best is accepted. */
EASR_COLD bool easr_verdict_judge(easr_endpoint *e);

/* Sets the sentences aside as rejected, and remembers the most confident. */
EASR_COLD void easr_verdict_refuse(easr_endpoint *e);

/* Makes the first of `settled` a rejection, with its reason, candidate and times. */
EASR_COLD void easr_verdict_explain(easr_endpoint *e);

#endif
