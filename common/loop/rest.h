/*
 * Being woken costs more than reading a few packets. So while sockets are busy they are not
 * watched, but left to fill for a moment and then read together, as a network card moderates its
 * interrupts.
 */
#ifndef COMMON_LOOP_REST_H
#define COMMON_LOOP_REST_H

#include "mmtcast/core.h"

struct rest {
    mmt_time longest;
    mmt_time last_read;
    mmt_time until; /* MMT_NEVER while the sockets are watched */
};

/* Shortens the rests to what a socket buffer of this size is sure to hold. */
void rest_fit_buffer(struct rest *rest, size_t buffer_size);

/* Sets `until`, after so many bytes were read. */
void rest_note_read(struct rest *rest, size_t bytes, mmt_time now);

#endif
