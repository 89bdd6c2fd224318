/* The energy VAD (voice activity detector), which the interface calls the idle gate: it holds mel
 * frames back while the room stays at its usual level. */
#ifndef EASR_VAD_H
#define EASR_VAD_H

#include "filterbank.h"

#define EASR_VAD_FRAMES 10 /* the pre-roll */
#define EASR_VAD_GROUPS 5

/* All zeros is the starting state. */
typedef struct {
    int16_t frames[EASR_VAD_FRAMES][EASR_BANDS]; /* a circular queue of mel frames */
    int32_t levels[EASR_VAD_GROUPS]; /* smoothed: 16 times the sum of a group of mel bands */
    int32_t floors[EASR_VAD_GROUPS]; /* the noise floor of each, in the same unit */
    uint8_t first, count;            /* the oldest frame in the queue, and how many there are */
    uint8_t still;                   /* mel frames since a group stood out from its floor */
    bool started;                    /* the levels have had a frame */
} easr_vad;

/* Where to write the next frame. The queue must not be full. */
int16_t *easr_vad_vacancy(easr_vad *vad);

/* Queues the frame that was written there. */
void easr_vad_push(easr_vad *vad);

/* The oldest frame, which lasts until the next is written. */
const int16_t *easr_vad_pop(easr_vad *vad);

/* Whether nothing has stood out for a while. */
bool easr_vad_is_idle(const easr_vad *vad);

#endif
