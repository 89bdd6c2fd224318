/* A decoder reads its blob in place, so an update goes to the bank of flash that is not in use. */
#include "update.h"

#include "board.h"

int update_poll(uint32_t block, easr_decoder **decoder, void *arena, size_t arena_bytes) {
    static unsigned spare_bank;
    size_t bytes;
    const void *blob = board_download(block, spare_bank, &bytes);
    if (!blob) {
        return 0;
    }
    /* easr_init() checks everything before it touches the arena, so a refusal leaves the old
     * decoder as it was, even in the middle of a command. */
    easr_decoder *updated;
    const int status = easr_init(&updated, arena, arena_bytes, blob, bytes, 1);
    if (status < 0) {
        return status;
    }
    *decoder = updated;
    spare_bank ^= 1;
    return 1;
}
