/* The features of k-means models: energy and 14 MFCCs, under live cepstral mean normalisation
 * (CMN), with their deltas and delta-deltas. */
#ifndef EASR_CEPSTRA_H
#define EASR_CEPSTRA_H

#include <stddef.h>
#include <stdint.h>

/* Mel frames between the frame described and the newest. */
#define EASR_CEPSTRA_AHEAD 4

/* The bytes of state they need, or 0 if the parameters are malformed. */
uint32_t easr_cepstra_check(const uint8_t *parameters, size_t bytes, size_t dimensions);

void easr_cepstra_new_utterance(void *state);

/* Takes a mel frame into a state that began as zeros, and writes `vector` unless it is NULL. */
void easr_cepstra_push(const uint8_t *parameters, void *state, const int16_t *mel_q8,
                       size_t dimensions, int8_t *vector);

#endif
