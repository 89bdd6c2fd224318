#include "filterbank.h"

#include <string.h>

EASR_STATIC_ASSERT(EASR_WINDOW >= 2 * EASR_HOP && EASR_WINDOW + 2 <= 3 * EASR_HOP,
                   two_copies_move_the_window);

size_t easr_filterbank_fill(easr_filterbank *bank, const int16_t *samples, size_t count) {
    size_t room = EASR_WINDOW - (size_t)bank->filled;
    size_t taken = count < room ? count : room;
    if (taken > 0) {
        memcpy(bank->samples + 1 + bank->filled, samples, taken * sizeof *samples);
        bank->filled = (uint16_t)(bank->filled + taken);
    }
    return taken;
}

void easr_filterbank_slide(easr_filterbank *bank) {
    /* Two copies that do not overlap: small C libraries move overlapping bytes one at a time. */
    size_t hop_bytes = EASR_HOP * sizeof *bank->samples;
    memcpy(bank->samples, bank->samples + EASR_HOP, hop_bytes);
    memcpy(bank->samples + EASR_HOP, bank->samples + 2 * EASR_HOP,
           sizeof bank->samples - 2 * hop_bytes);
    bank->filled = EASR_WINDOW - EASR_HOP;
}
