/* Short descriptions for people. */
#ifndef TOOLS_CLI_DESCRIBE_H
#define TOOLS_CLI_DESCRIBE_H

#include "mmtcast/driver.h"

struct phrase {
    char text[96];
};

/* Characters outside printable ASCII become '?'. */
struct phrase phrase_of_fourcc(uint32_t code);

/* 0 if the duration is not positive. */
double bits_a_second(uint64_t bytes, mmt_time duration);

/* Such as "4.2 Mbit/s" and "1.5 MB". */
struct phrase phrase_of_rate(uint64_t bytes, mmt_time duration);
struct phrase phrase_of_size(uint64_t bytes);

/* Such as "400 ms" and "1.25 s". */
struct phrase phrase_of_duration(mmt_time duration);

/* Such as "video avc1". */
struct phrase phrase_of_track(const mmt_track *track);

/* Such as "interface eth0, socket buffer 16.8 MB, offload on". */
struct phrase phrase_of_sockets(const mmt_socket_status *status);

const char *projection_name(enum mmt_projection projection);
const char *stereo_name(enum mmt_stereo stereo);

#endif
