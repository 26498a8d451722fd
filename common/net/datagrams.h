/* Walks the datagrams of a run. */
#ifndef COMMON_NET_DATAGRAMS_H
#define COMMON_NET_DATAGRAMS_H

#include "common/bytes/bytes.h"
#include "mmtcast/core.h"

/* `*at` starts at 0. An empty run is one empty datagram; with no segment_size, a run is one too. */
static inline bool next_datagram(const mmt_datagrams *run, size_t *at, struct bytes *datagram)
{
    if (*at && *at >= run->size)
        return false;
    size_t left = run->size - *at;
    *datagram =
        (struct bytes){left ? run->data + *at : run->data,
                       run->segment_size && run->segment_size < left ? run->segment_size : left};
    *at += left ? datagram->size : 1;
    return true;
}

#endif
