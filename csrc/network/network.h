/* The learned features: a streaming int8 network of dense layers and of residual
 * depthwise-separable blocks. Its parameters must have passed easr_network_check(). */
#ifndef EASR_NETWORK_H
#define EASR_NETWORK_H

#include "layout.h"

#define EASR_NETWORK_STRIDE 2

uint32_t easr_network_state_bytes(const uint8_t *parameters, const easr_network_needs *needs);
uint32_t easr_network_scratch_bytes(const easr_network_needs *needs);

/* Takes a mel frame into a state that began as zeros, and writes `vector` unless it is NULL. */
void easr_network_push(const uint8_t *parameters, const easr_network_needs *needs, void *state,
                       const easr_kernels *kernels, int32_t *scratch, const int16_t *mel_q8,
                       size_t dimensions, int8_t *vector);

#endif
