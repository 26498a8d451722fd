/* Where `recv` puts the files of items that it receives: still pictures and static point clouds. */
#ifndef TOOLS_RECV_ITEM_FILES_H
#define TOOLS_RECV_ITEM_FILES_H

#include <limits.h>

#include "common/bytes/bytes.h"
#include "mmtcast/receiver.h"

/* Whether OUT has a still picture's extension, and so takes one file of items and nothing else. */
bool names_item_file(const char *out);

struct item_path {
    char text[PATH_MAX + 32];
};

/*
 * OUT if that names one, else PACKET_ID.heic or the like in the folder, or STEM.PACKET_ID.heic
 * beside OUT. `file` has at least the file's `ftyp`.
 */
struct item_path item_file_path(const char *out, bool folder, uint16_t packet_id,
                                struct bytes file);

/* Writes the file of an MMT_EVENT_FILE there, so that it appears whole or not at all. */
int item_file_write(const char *out, bool folder, const mmt_event *event, mmt_error *error);

#endif
