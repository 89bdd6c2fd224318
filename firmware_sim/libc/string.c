#include "string.h"

#include <stdint.h>

int memcmp(const void *a, const void *b, size_t bytes) {
    const uint8_t *left = a, *right = b;
    for (size_t i = 0; i < bytes; i++) {
        if (left[i] != right[i]) {
            return left[i] - right[i];
        }
    }
    return 0;
}

void *memcpy(void *to, const void *from, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) {
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

void *memmove(void *to, const void *from, size_t bytes) {
    if ((uintptr_t)to < (uintptr_t)from) {
        return memcpy(to, from, bytes); /* which goes upwards */
    }
    while (bytes--) {
        ((uint8_t *)to)[bytes] = ((const uint8_t *)from)[bytes];
    }
    return to;
}

void *memset(void *to, int byte, size_t bytes) {
    while (bytes--) {
        ((uint8_t *)to)[bytes] = (uint8_t)byte;
    }
    return to;
}
