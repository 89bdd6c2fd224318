/* What a processor with no operating system gives to bare.c, and takes from it. */
#ifndef BARE_H
#define BARE_H

#include <stdbool.h>
#include <stdint.h>

extern uint32_t stack_top[];

void cpu_exit(bool has_failed);

/* The host's file BOARD_AUDIO_FILE. Reading returns how many bytes came. */
bool cpu_open_audio(void);
uint32_t cpu_read_audio(void *samples, uint32_t bytes);

/* Sets up the memory and runs main(). The stack must be all but empty. */
void bare_start(void);
void bare_fail(const char *why);
void bare_on_fault(void);

#endif
