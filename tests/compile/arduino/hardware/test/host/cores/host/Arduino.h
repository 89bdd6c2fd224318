#include <stdio.h>
#include <stdlib.h>

static struct {
    void begin(long) {}
    void println(const char *text) {
        puts(text);
    }
    size_t readBytes(char *buffer, size_t bytes) {
        return fread(buffer, 1, bytes, stdin);
    }
} Serial;

void setup();
void loop();
