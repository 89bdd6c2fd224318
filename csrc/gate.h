/* The idle gate: holds mel frames back while the room stays at its usual level. */
#ifndef EASR_GATE_H
#define EASR_GATE_H

#include "filterbank.h"

#define EASR_GATE_FRAMES 10 /* the pre-roll */
#define EASR_GATE_GROUPS 5

/* All zeros is the starting state. */
typedef struct {
    int16_t frames[EASR_GATE_FRAMES][EASR_BANDS]; /* a queue */
    int32_t levels[EASR_GATE_GROUPS], floors[EASR_GATE_GROUPS];
    uint8_t first, count;
    uint8_t still; /* frames since a band stood out */
    bool started;
} easr_gate;

/* Where to write the next frame. The queue must not be full. */
int16_t *easr_gate_vacancy(easr_gate *gate);

/* Queues the frame that was written there. */
void easr_gate_push(easr_gate *gate);

/* The oldest frame, which lasts until the next is written. */
const int16_t *easr_gate_pop(easr_gate *gate);

/* Whether nothing has stood out for a while. */
bool easr_gate_is_still(const easr_gate *gate);

#endif
