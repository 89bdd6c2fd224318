/* A board for examples/firmware/lights.c that reads standard input, and loses block LOST. */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

static int lost;

void board_start(void) {}

size_t board_read(const uint8_t **audio, bool *after_gap) {
    static uint8_t block[512];
    *audio = block;
    *after_gap = lost-- == 0;
    return fread(block, 1, sizeof block, stdin);
}

void board_set_lamp(bool on) {
    puts(on ? "LAMP ON" : "LAMP OFF");
}

int main(int argc, char **argv) {
    lost = argc > 1 ? atoi(argv[1]) : -1;
    lights_run();
    return 0;
}
