/* The assembler's second half: decides of each sample in a fragment whether it is whole or lost. */
#ifndef RECEIVER_MEDIA_DELIVERY_H
#define RECEIVER_MEDIA_DELIVERY_H

#include "receiver/media/assembler.h"

enum fragment_ending {
    FRAGMENT_GOES_ON, /* more of it may come */
    FRAGMENT_OVER,    /* what is missing is lost */
    FRAGMENT_CUT_OFF, /* we or the sender left in the middle of it */
};

/* Raises the events that the first pending fragment allows so far. */
void deliver_fragment(struct assembler *assembler, struct pending_fragment *fragment,
                      enum fragment_ending ending);

void report_loss(struct assembler *assembler, uint32_t mpu, uint32_t first, uint32_t count,
                 const char *cause);

#endif
