/* The last few seconds of frames, kept for the second pass. A frame's age is 0 for the newest. */
#ifndef EASR_STORE_H
#define EASR_STORE_H

#include "../blob/blob.h"

typedef struct {
    uint32_t best : 16;  /* the cost of the best senone */
    uint32_t speech : 8; /* that of a pause, in 1/4 scaled nat; 0 once a command has explained it */
    uint32_t level : 7;  /* in dB */
    uint32_t has_audio : 1;
    uint8_t codes[]; /* two to a byte, if they fit */
} easr_stored;

typedef struct {
    uint8_t *frames; /* a ring */
    uint32_t size, frame_bytes;
    uint32_t newest, count;
} easr_store;

uint32_t easr_stored_bytes(const easr_blob *blob);

/* Adds a frame with nothing in it but its codes, which are null if it has no audio. */
easr_stored *easr_store_add(easr_store *store, const easr_blob *blob, const uint8_t *codes);

void easr_stored_codes(const easr_stored *frame, const easr_blob *blob, uint8_t *codes);

static inline easr_stored *easr_store_at(const easr_store *store, uint32_t age) {
    EASR_ASSERT(age < store->count);
    const uint32_t place = store->newest - age + (age > store->newest ? store->size : 0);
    return (easr_stored *)(void *)(store->frames + place * store->frame_bytes);
}

/* An age, or that just past the oldest frame. */
static inline uint32_t easr_within(const easr_store *store, uint32_t age) {
    return age < store->count ? age : store->count;
}

#endif
