/* Whole recordings through the device's front end, for training and adaptation. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `mel_q8` holds a row for each whole frame. */
void host_mel_frames(const int16_t *samples, size_t count, bool simd, int16_t *mel_q8);

/* Writes frames / stride rows of codes and of vectors. False for a bad section or no memory. */
bool host_quantize(const uint8_t *section, size_t bytes, const int16_t *mel_q8, size_t frames,
                   bool simd, size_t dimensions, int8_t *vectors, uint8_t *codes);
