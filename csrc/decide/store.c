#include "store.h"

#include <string.h>

static uint32_t code_bits(const easr_blob *blob) {
    return blob->codes <= 16 ? 4 : 8;
}

EASR_COLD uint32_t easr_stored_bytes(const easr_blob *blob) {
    return (uint32_t)sizeof(easr_stored) + (blob->streams * code_bits(blob) + 31) / 32 * 4;
}

EASR_COLD easr_stored *easr_store_add(easr_store *store, const easr_blob *blob,
                                      const uint8_t *codes) {
    store->newest = store->newest + 1 < store->size ? store->newest + 1 : 0;
    store->count += store->count < store->size;
    easr_stored *frame = memset(easr_store_at(store, 0), 0, store->frame_bytes);
    frame->has_audio = codes != NULL;
    for (uint32_t i = 0, bit = 0; codes && i < blob->streams; i++, bit += code_bits(blob)) {
        frame->codes[bit / 8] |= (uint8_t)(codes[i] << bit % 8);
    }
    return frame;
}

EASR_COLD void easr_stored_codes(const easr_stored *frame, const easr_blob *blob, uint8_t *codes) {
    const uint32_t bits = code_bits(blob);
    for (uint32_t i = 0, bit = 0; i < blob->streams; i++, bit += bits) {
        codes[i] = (uint8_t)((uint32_t)frame->codes[bit / 8] >> bit % 8 & ((1u << bits) - 1));
    }
}
