/* Where `recv` puts the files of items that it receives: still pictures and static point clouds. */
#ifndef TOOLS_RECV_ITEM_FILES_H
#define TOOLS_RECV_ITEM_FILES_H

#include "mmtcast/receiver.h"

/* Whether OUT has a still picture's extension, and so takes one file of items and nothing else. */
bool names_item_file(const char *out);

/*
 * Writes the file of an MMT_EVENT_FILE, so that it appears whole or not at all: as OUT if that
 * names one, else as PACKET_ID.heic or the like in the folder, or as STEM.PACKET_ID.heic beside
 * OUT.
 */
int item_file_write(const char *out, bool folder, const mmt_event *event, mmt_error *error);

#endif
