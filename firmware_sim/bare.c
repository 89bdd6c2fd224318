/* Start-up and the stack's depth, on any processor with the memory of bare.ld. */
#include "bare.h"

#include "board.h"

#define STACK_PAINT 0xA5C3F00Du
#define OWN_FRAME_WORDS 16

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_bottom[];
int main(void);

void bare_fail(const char *why) {
    board_print(why);
    cpu_exit(true);
}

void bare_on_fault(void) {
    bare_fail("the processor faulted\n");
}

uint32_t board_peak_stack_bytes(void) {
    const uint32_t *deepest = stack_bottom;
    while (*deepest == STACK_PAINT) {
        deepest++;
    }
    if (deepest == stack_bottom) {
        bare_fail("the stack overflowed\n");
    }
    return (uint32_t)(stack_top - deepest) * sizeof *deepest;
}

void bare_start(void) {
    const uintptr_t in_use = (uintptr_t)stack_top - OWN_FRAME_WORDS * sizeof *stack_top;
    for (volatile uint32_t *word = stack_bottom; (uintptr_t)word < in_use; word++) {
        *word = STACK_PAINT;
    }
    for (uint32_t *word = data_start; word < data_end; word++) {
        *word = data_image[word - data_start];
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    cpu_exit(main() != 0);
}
