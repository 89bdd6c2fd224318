/* Forced alignment of one word that the search found, to the stored frames. */
#ifndef EASR_ALIGN_H
#define EASR_ALIGN_H

#include "judge.h"

/* Writes the note of the word that a backpointer closes, as far as its `level`. */
void easr_align(easr_judge *judge, uint16_t word);

#endif
