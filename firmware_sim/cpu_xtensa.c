/* An Xtensa core on QEMU's simulator board, which serves calls to the host by `simcall`. */
#include "bare.h"
#include "board.h"

/* With -icount shift=0 an instruction takes a nanosecond, and QEMU clocks this core at 40 MHz. */
#define INSTRUCTIONS_PER_TICK 25u

enum { HOST_EXIT = 1, HOST_READ = 3, HOST_WRITE = 4, HOST_OPEN = 5, STANDARD_OUTPUT = 1 };

/* The core starts at the first byte, and an exception's vector lies on a later multiple of 64. */
__asm__(".pushsection .start, \"ax\"\n"
        "1: j on_reset\n"
        ".rept 15\n .balign 64\n j 4f\n .endr\n"
        ".balign 4\n"
        "2: .word 1b\n"
        "3: .word stack_top\n"
        "4: l32r a1, 3b\n j bare_on_fault\n"
        ".global on_reset\n"
        "on_reset: l32r a1, 2b\n wsr.vecbase a1\n l32r a1, 3b\n j bare_start\n"
        ".popsection");

static intptr_t audio;

static intptr_t call_host(intptr_t operation, intptr_t first, const void *second, size_t third) {
    register intptr_t a2 __asm__("a2") = operation;
    register intptr_t a3 __asm__("a3") = first;
    register const void *a4 __asm__("a4") = second;
    register size_t a5 __asm__("a5") = third;
    __asm__ volatile("simcall" : "+r"(a2), "+r"(a3) : "r"(a4), "r"(a5) : "memory");
    return a2;
}

void board_print(const char *text) {
    size_t length = 0;
    while (text[length]) {
        length++;
    }
    call_host(HOST_WRITE, STANDARD_OUTPUT, text, length);
}

void cpu_exit(bool has_failed) {
    call_host(HOST_EXIT, has_failed, NULL, 0);
}

bool cpu_open_audio(void) {
    audio = call_host(HOST_OPEN, (intptr_t)BOARD_AUDIO_FILE, NULL, 0);
    return audio >= 0;
}

uint32_t cpu_read_audio(void *samples, uint32_t bytes) {
    const intptr_t read = call_host(HOST_READ, audio, samples, bytes);
    return read > 0 ? (uint32_t)read : 0;
}

uint32_t board_instructions(void) {
    uint32_t ticks;
    __asm__ volatile("rsr.ccount %0" : "=r"(ticks));
    return ticks * INSTRUCTIONS_PER_TICK;
}
