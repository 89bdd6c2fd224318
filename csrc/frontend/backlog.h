/* The last hops of audio, kept while the decoder rests, so that it can put off the FFT of a frame
 * until it knows that the frame is wanted. It lies in memory that only the search needs. */
#ifndef EASR_BACKLOG_H
#define EASR_BACKLOG_H

#include "vad.h"

#define EASR_OVERLAP_HOPS 2 /* that a window spans before its last */
#define EASR_BACKLOG_HOPS (EASR_VAD_FRAMES + EASR_OVERLAP_HOPS)

/* Setting `newest` to 0 is all that starting takes. */
typedef struct {
    uint32_t newest;
    /* A ring, whose end is also copied before its start so that every window is in one piece. The
     * FFT reads one sample past a window. */
    int16_t samples[(EASR_OVERLAP_HOPS + EASR_BACKLOG_HOPS) * EASR_HOP + 2];
} easr_backlog;

void easr_backlog_add(easr_backlog *backlog, const int16_t *hop);

/* The window that ended `age` hops ago, as the spectrum kernel takes it. */
const int16_t *easr_backlog_window(const easr_backlog *backlog, uint32_t age);

#endif
