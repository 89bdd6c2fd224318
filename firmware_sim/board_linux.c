/* A Linux process as a board, for the host and for qemu-user. */
#include "board.h"

#include <stdio.h>
#include <stdlib.h>

static FILE *audio;

void board_start(void) {
    audio = fopen(BOARD_AUDIO_FILE, "rb");
    if (audio == NULL) {
        perror(BOARD_AUDIO_FILE);
        exit(EXIT_FAILURE);
    }
}

size_t board_next_block(const int16_t **samples) {
    static int16_t block[BOARD_BLOCK_SAMPLES];
    *samples = block;
    return fread(block, sizeof block[0], BOARD_BLOCK_SAMPLES, audio);
}

uint32_t board_instructions(void) {
    return 0;
}

uint32_t board_peak_stack_bytes(void) {
    return 0;
}

void board_print(const char *text) {
    fputs(text, stdout);
}
