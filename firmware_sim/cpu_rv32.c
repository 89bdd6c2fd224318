/* RV32IMC, as in an ESP32-C3, on QEMU's virt board. */
#include "board.h"

__asm__(".option arch, +zicsr\n"
        ".pushsection .start, \"ax\"\n"
        ".global on_reset\n"
        "on_reset: la t0, 1f\n csrw mtvec, t0\n la sp, stack_top\n j bare_start\n"
        ".balign 4\n"
        "1: la sp, stack_top\n j bare_on_fault\n"
        ".popsection");

uint32_t board_instructions(void) {
    uint32_t retired;
    __asm__ volatile("csrr %0, minstret" : "=r"(retired));
    return retired;
}
