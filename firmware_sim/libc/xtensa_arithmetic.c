/* The helpers that this compiler's libgcc leaves to the ROM of an ESP8266. */
#include <stdint.h>

/* The emulated core divides in one instruction, as an ESP32 does. The assembler knows none, so
 * these are the bytes of quou, quos, remu and rems a2, a2, a3. */
#define DIVISION(name, opcode)                                                                     \
    __asm__(".pushsection .text." #name ", \"ax\"\n .global " #name "\n .balign 4\n" #name         \
            ": .byte 0x30, 0x22, " #opcode "\n ret\n .popsection")

DIVISION(__udivsi3, 0xC2);
DIVISION(__divsi3, 0xD2);
DIVISION(__umodsi3, 0xE2);
DIVISION(__modsi3, 0xF2);

uint64_t __umulsidi3(uint32_t a, uint32_t b) {
    const uint32_t a_low = a & 0xFFFF, a_high = a >> 16, b_low = b & 0xFFFF, b_high = b >> 16;
    const uint64_t middle = (uint64_t)(a_low * b_high) + a_high * b_low;
    return ((uint64_t)(a_high * b_high) << 32) + (middle << 16) + a_low * b_low;
}

uint64_t __muldi3(uint64_t a, uint64_t b) {
    const uint32_t upper = (uint32_t)a * (uint32_t)(b >> 32) + (uint32_t)(a >> 32) * (uint32_t)b;
    return __umulsidi3((uint32_t)a, (uint32_t)b) + ((uint64_t)upper << 32);
}

/* Only printing needs these two. */
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
    if ((dividend | divisor) >> 32 == 0) {
        return (uint32_t)dividend / (uint32_t)divisor;
    }
    uint64_t quotient = 0, rest = 0;
    for (int bit = 0; bit < 64; bit++, dividend <<= 1) {
        rest = rest << 1 | dividend >> 63;
        quotient = quotient << 1 | (rest >= divisor);
        rest -= rest >= divisor ? divisor : 0;
    }
    return quotient;
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor) {
    return dividend - __udivdi3(dividend, divisor) * divisor;
}
