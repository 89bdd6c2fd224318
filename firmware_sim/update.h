/* Replacing the blob at run time, as an update over the air would. */
#ifndef UPDATE_H
#define UPDATE_H

#include "edge_asr.h"

/* Takes the update, if any, that the host sends before this block of audio. Returns 1 if `*decoder`
 * now runs it, 0 if none came, or the easr_error for which it was refused. */
int update_poll(uint32_t block, easr_decoder **decoder, void *arena, size_t arena_bytes);

#endif
