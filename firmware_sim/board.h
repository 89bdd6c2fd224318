/* What the firmware needs of a board: audio in blocks, a clock, and a line to the host. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

#define BOARD_BLOCK_SAMPLES 160 /* 10 ms */
#define BOARD_AUDIO_FILE "audio.raw"

void board_start(void);

/* Waits for the next block, which stays whole for one block's time. Returns 0 at the end. */
size_t board_next_block(const int16_t **samples);

/* Instructions since the start, modulo 2^32, or 0 on a board that cannot count. */
uint32_t board_instructions(void);

/* The deepest that the stack has been, or 0 on a board that cannot tell. */
uint32_t board_peak_stack_bytes(void);

/* For update.c, on the Cortex-M4 alone. If the host has the file update-BLOCK.easr, with BLOCK in
 * eight hexadecimal digits, writes it to bank 0 or 1 of flash and returns where it lies. */
const void *board_download(uint32_t block, unsigned bank, size_t *bytes);

void board_print(const char *text);

#endif
