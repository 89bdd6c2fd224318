#include "backlog.h"

#include <string.h>

#define SPAN ((EASR_OVERLAP_HOPS + 1) * EASR_HOP)

EASR_STATIC_ASSERT(EASR_WINDOW + 1 <= SPAN, a_window_lies_within_its_hops);

void easr_backlog_add(easr_backlog *backlog, const int16_t *hop) {
    backlog->newest = (backlog->newest + 1) % EASR_BACKLOG_HOPS;
    const uint32_t place = EASR_OVERLAP_HOPS + backlog->newest;
    memcpy(backlog->samples + place * EASR_HOP, hop, EASR_HOP * sizeof *hop);
    if (place >= EASR_BACKLOG_HOPS) {
        memcpy(backlog->samples + (place - EASR_BACKLOG_HOPS) * EASR_HOP, hop,
               EASR_HOP * sizeof *hop);
    }
}

const int16_t *easr_backlog_window(const easr_backlog *backlog, uint32_t age) {
    EASR_ASSERT(age < EASR_VAD_FRAMES);
    const uint32_t first = (backlog->newest + EASR_BACKLOG_HOPS - age) % EASR_BACKLOG_HOPS;
    return backlog->samples + first * EASR_HOP + SPAN - (EASR_WINDOW + 1);
}
