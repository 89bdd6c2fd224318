/* A bare board that reads each block of audio when it is ready for it. */
#include "bare.h"
#include "board.h"

void board_start(void) {
    if (!cpu_open_audio()) {
        bare_fail("cannot open " BOARD_AUDIO_FILE "\n");
    }
}

size_t board_next_block(const int16_t **samples) {
    static int16_t block[BOARD_BLOCK_SAMPLES];
    *samples = block;
    return cpu_read_audio(block, sizeof block) / sizeof block[0];
}
