/* The learned features: a streaming int8 network of residual depthwise-separable blocks. */
#ifndef EASR_NETWORK_H
#define EASR_NETWORK_H

#include "layers.h"

#define EASR_NETWORK_STRIDE 2

/* The bytes of state it needs, or 0 if the parameters are malformed or do not fit `delay`. Sets the
 * bit of each layer, modulo 32, whose rescaling could overflow 32 bits. */
uint32_t easr_network_check(const uint8_t *parameters, size_t bytes, size_t dimensions,
                            size_t delay, uint32_t *wide_layers);

/* Takes a mel frame into a state that began as zeros, and writes `vector` unless it is NULL. */
void easr_network_push(const uint8_t *parameters, uint32_t wide_layers, void *state,
                       const easr_layers *layers, int32_t *scratch, const int16_t *mel_q8,
                       size_t dimensions, int8_t *vector);

#endif
