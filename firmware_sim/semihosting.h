/* The calls to the host that Arm defined, and RISC-V took over. */
#ifndef SEMIHOSTING_H
#define SEMIHOSTING_H

#include <stdint.h>

enum { HOST_OPEN = 1, HOST_CLOSE = 2, HOST_PRINT = 4, HOST_READ = 6, HOST_EXIT = 0x18 };
enum { OPEN_READ_BINARY = 1 };

static inline uintptr_t call_host(uintptr_t operation, uintptr_t argument) {
#if defined(__riscv)
    register uintptr_t first __asm__("a0") = operation;
    register uintptr_t second __asm__("a1") = argument;
    /* The three must be uncompressed, and within one page. */
    __asm__ volatile(".balign 16\n .option push\n .option norvc\n"
                     "slli x0, x0, 0x1f\n ebreak\n srai x0, x0, 7\n .option pop"
                     : "+r"(first)
                     : "r"(second)
                     : "memory");
#else
    register uintptr_t first __asm__("r0") = operation;
    register uintptr_t second __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(first) : "r"(second) : "memory");
#endif
    return first;
}

#endif
