/* A bare Cortex-M under QEMU. Every 10 ms an interrupt fills one half of the audio buffer from a
 * file on the host, as DMA would from a microphone, while the program works on the other half. */
#include "board.h"

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xE000E010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xE000E014)
#define SYSTICK_VALUE (*(volatile uint32_t *)0xE000E018)
#define SYSTICK_INTERRUPT_ON_CPU_CLOCK 7u
#define TICKS_PER_BLOCK (CLOCK_HZ / 100u)
/* With -icount shift=0, an instruction takes one emulated nanosecond. */
#define INSTRUCTIONS_PER_BLOCK 10000000u
#define STACK_PAINT 0xA5C3F00Du
/* The MPS2's external RAM stands in for two banks of flash. */
#define BANKS ((uint8_t *)0x21000000)
#define BANK_BYTES (8u << 20)

enum { HOST_OPEN = 1, HOST_CLOSE = 2, HOST_PRINT = 4, HOST_READ = 6, HOST_EXIT = 0x18 };
enum { OPEN_READ_BINARY = 1, EXIT_FINISHED = 0x20026, EXIT_FAILED = 0x20023 };

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t stack_bottom[], stack_top[];
int main(void);
void on_reset(void);

static int16_t halves[2][BOARD_BLOCK_SAMPLES];
static volatile uint32_t half_samples[2];
static volatile uint32_t blocks_filled;
static uint32_t blocks_taken;
static uintptr_t audio;

static uintptr_t call_host(uintptr_t operation, uintptr_t argument) {
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

void board_print(const char *text) {
    call_host(HOST_PRINT, (uintptr_t)text);
}

static void fail(const char *why) {
    board_print(why);
    call_host(HOST_EXIT, EXIT_FAILED);
}

static void on_fault(void) {
    fail("the processor faulted\n");
}

static void on_block(void) {
    const uint32_t half = blocks_filled % 2;
    const uintptr_t request[] = {audio, (uintptr_t)halves[half], sizeof halves[half]};
    const uintptr_t bytes_missing = call_host(HOST_READ, (uintptr_t)request);
    half_samples[half] = (sizeof halves[half] - bytes_missing) / sizeof halves[half][0];
    blocks_filled++;
}

void board_start(void) {
    const uintptr_t request[] = {(uintptr_t)BOARD_AUDIO_FILE, OPEN_READ_BINARY,
                                 sizeof BOARD_AUDIO_FILE - 1};
    audio = call_host(HOST_OPEN, (uintptr_t)request);
    if (audio == UINTPTR_MAX) {
        fail("cannot open " BOARD_AUDIO_FILE "\n");
    }
    SYSTICK_RELOAD = TICKS_PER_BLOCK - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = SYSTICK_INTERRUPT_ON_CPU_CLOCK;
}

size_t board_next_block(const int16_t **samples) {
    /* Masked, so that the interrupt cannot slip in between the test and the sleep. */
    __asm__ volatile("cpsid i" ::: "memory");
    if (blocks_filled == blocks_taken) {
        __asm__ volatile("wfi");
    }
    __asm__ volatile("cpsie i\n isb" ::: "memory");
    while (blocks_filled == blocks_taken) {
    }
    if (blocks_filled - blocks_taken > 1) {
        fail("audio was overwritten before it was used\n");
    }
    const uint32_t half = blocks_taken++ % 2;
    *samples = halves[half];
    return half_samples[half];
}

const void *board_download(uint32_t block, unsigned bank, size_t *bytes) {
    static char name[] = "update-00000000.easr";
    for (char *digit = name + sizeof "update-0000000" - 1; *digit != '-'; digit--, block /= 16) {
        *digit = "0123456789abcdef"[block % 16];
    }
    const uintptr_t opening[] = {(uintptr_t)name, OPEN_READ_BINARY, sizeof name - 1};
    const uintptr_t file = call_host(HOST_OPEN, (uintptr_t)opening);
    if (file == UINTPTR_MAX) {
        return NULL;
    }
    uint8_t *flash = BANKS + bank * BANK_BYTES;
    const uintptr_t reading[] = {file, (uintptr_t)flash, BANK_BYTES};
    *bytes = BANK_BYTES - call_host(HOST_READ, (uintptr_t)reading);
    call_host(HOST_CLOSE, (uintptr_t)&file);
    return flash;
}

uint32_t board_instructions(void) {
    uint32_t blocks, left;
    do {
        blocks = blocks_filled;
        left = SYSTICK_VALUE;
    } while (blocks != blocks_filled);
    /* The interrupt comes as the count reaches 0, a tick before it starts again. */
    const uint32_t ticks = left == 0 ? 0 : TICKS_PER_BLOCK - left;
    return blocks * INSTRUCTIONS_PER_BLOCK +
           ticks * (2 * INSTRUCTIONS_PER_BLOCK / TICKS_PER_BLOCK) / 2;
}

uint32_t board_peak_stack_bytes(void) {
    const uint32_t *deepest = stack_bottom;
    while (*deepest == STACK_PAINT) {
        deepest++;
    }
    if (deepest == stack_bottom) {
        fail("the stack overflowed\n");
    }
    return (uint32_t)(stack_top - deepest) * sizeof *deepest;
}

void on_reset(void) {
    uint32_t *stack_pointer;
    __asm__ volatile("mov %0, sp" : "=r"(stack_pointer));
    for (volatile uint32_t *word = stack_bottom; word < stack_pointer; word++) {
        *word = STACK_PAINT;
    }
    for (uint32_t *word = data_start; word < data_end; word++) {
        *word = data_image[word - data_start];
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    call_host(HOST_EXIT, main() == 0 ? EXIT_FINISHED : EXIT_FAILED);
}

/* The linker script puts the first stack pointer before these. */
__attribute__((section(".vectors"), used)) static void (*const vectors[15])(void) = {
    on_reset, on_fault, on_fault, on_fault, on_fault, on_fault, [14] = on_block};
