#include "semihosting.h"

#include "bare.h"
#include "board.h"

enum { EXIT_FINISHED = 0x20026, EXIT_FAILED = 0x20023 };

static uintptr_t audio;

void board_print(const char *text) {
    call_host(HOST_PRINT, (uintptr_t)text);
}

void cpu_exit(bool has_failed) {
    call_host(HOST_EXIT, has_failed ? EXIT_FAILED : EXIT_FINISHED);
}

bool cpu_open_audio(void) {
    const uintptr_t request[] = {(uintptr_t)BOARD_AUDIO_FILE, OPEN_READ_BINARY,
                                 sizeof BOARD_AUDIO_FILE - 1};
    audio = call_host(HOST_OPEN, (uintptr_t)request);
    return audio != UINTPTR_MAX;
}

uint32_t cpu_read_audio(void *samples, uint32_t bytes) {
    const uintptr_t request[] = {audio, (uintptr_t)samples, bytes};
    return bytes - call_host(HOST_READ, (uintptr_t)request);
}
