/* What lights.c needs of a board. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BOARD_RATE 16000

void board_start(void);

/* Waits for the left channel's next 32-bit samples, and returns their bytes. `*after_gap` tells
 * whether some were lost before them. */
size_t board_read(const uint8_t **audio, bool *after_gap);

void board_set_lamp(bool on);

/* The board's entry point calls this. It returns only after an error, or 0 bytes of audio. */
void lights_run(void);

#endif
