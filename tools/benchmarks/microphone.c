/* Converts standard input to standard output with easr_microphone.h:
 *
 *     microphone RATE ENCODING CHANNELS CHANNEL GAIN_BITS CHUNK_BYTES
 */
#include <stdio.h>
#include <stdlib.h>

#include "easr_microphone.h"

int main(int argc, char **argv) {
    static uint8_t chunk[1 << 16];
    if (argc != 7 || (size_t)atoi(argv[6]) > sizeof chunk) {
        return 2;
    }
    const easr_audio_format format = {atoi(argv[1]), (easr_encoding)atoi(argv[2]), atoi(argv[3]),
                                      atoi(argv[4]), atoi(argv[5])};
    easr_microphone mic;
    if (easr_microphone_init(&mic, &format) < 0) {
        return 1;
    }
    for (size_t bytes; (bytes = fread(chunk, 1, (size_t)atoi(argv[6]), stdin)) > 0;) {
        const uint8_t *audio = chunk;
        int16_t samples[7];
        for (size_t count; (count = easr_microphone_convert(&mic, &audio, &bytes, samples, 7));) {
            fwrite(samples, sizeof samples[0], count, stdout);
        }
    }
    return 0;
}
