/* Watches samples go out, to say when an asset can be shown and when a group's frame is whole. */
#ifndef RECEIVER_VIEW_READINESS_H
#define RECEIVER_VIEW_READINESS_H

#include "common/bytes/fifo.h"
#include "mmtcast/receiver.h"

struct readiness {
    struct fifo frames[UINT8_MAX + 1]; /* by asset group: its latest frames */
};

/* Before and after the application sees an event about an asset. */
void readiness_before(mmt_receiver *receiver, const mmt_event *event);
void readiness_after(mmt_receiver *receiver, const mmt_event *event);

void readiness_free(struct readiness *readiness);

#endif
