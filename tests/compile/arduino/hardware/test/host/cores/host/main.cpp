#include "Arduino.h"

int main() {
    for (setup(); !feof(stdin);) {
        loop();
    }
}
