/* Finds the UDP datagram in a captured frame. */
#ifndef COMMON_CAPTURE_FRAME_H
#define COMMON_CAPTURE_FRAME_H

#include "common/capture/reader.h"
#include "common/capture/reassembly.h"

#define ETHERTYPE_OF_IPV4 0x0800
#define ETHERTYPE_OF_IPV6 0x86DD

struct frame {
    struct bytes bytes;
    bool cut_short; /* the capture holds less of it than there was */
    mmt_time time;
};

/* Zeroed but for `link_type`, it is ready. Its reassembly is to be cleared after use. */
struct frame_decoder {
    int link_type; /* one of libpcap's DLT_ values */
    struct reassembly reassembly;
    uint64_t skipped[CAPTURE_SKIP_COUNT];
};

bool frame_link_type_is_known(int link_type);

/*
 * Gives 1 and a datagram that lasts as long as the frame and until the next call; 0 for a frame
 * that was counted as skipped or kept as a fragment; or MMT_ERR_MEMORY. Checksums are not checked:
 * a capture made on the sending host is taken before they are filled in.
 */
int frame_decode(struct frame_decoder *decoder, const struct frame *frame, mmt_datagrams *datagram);

#endif
