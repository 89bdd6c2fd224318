/* An RV32IMC processor under qemu-user, with no C library: it makes Linux's system calls itself. */
#include "../board.h"

enum { OPENAT = 56, READ = 63, WRITE = 64, EXIT = 93, WORKING_DIRECTORY = -100, OUTPUT = 1 };

int main(void);
void _start(void);

static intptr_t audio;

static intptr_t call_linux(intptr_t number, intptr_t first, const void *second, size_t third) {
    register intptr_t a7 __asm__("a7") = number;
    register intptr_t a0 __asm__("a0") = first;
    register const void *a1 __asm__("a1") = second;
    register size_t a2 __asm__("a2") = third;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

void board_print(const char *text) {
    size_t length = 0;
    while (text[length]) {
        length++;
    }
    call_linux(WRITE, OUTPUT, text, length);
}

void board_start(void) {
    audio = call_linux(OPENAT, WORKING_DIRECTORY, BOARD_AUDIO_FILE, 0);
    if (audio < 0) {
        board_print("cannot open " BOARD_AUDIO_FILE "\n");
        call_linux(EXIT, 1, NULL, 0);
    }
}

size_t board_next_block(const int16_t **samples) {
    static int16_t block[BOARD_BLOCK_SAMPLES];
    const intptr_t bytes = call_linux(READ, audio, block, sizeof block);
    *samples = block;
    return bytes > 0 ? (size_t)bytes / sizeof block[0] : 0;
}

uint32_t board_instructions(void) {
    return 0;
}

uint32_t board_peak_stack_bytes(void) {
    return 0;
}

void _start(void) {
    call_linux(EXIT, main(), NULL, 0);
}
