/* A service description as an input of `send`: its files become assets, and SIGHUP rereads it. */
#ifndef TOOLS_SEND_SERVICE_H
#define TOOLS_SEND_SERVICE_H

#include "sender/description/document.h"
#include "sender/media/playlist.h"

/* Zeroed, there is none. */
struct service_file {
    const char *path;
    struct buffer text;
    struct service_document document;
    /* By the playlist's index: the element that an asset comes from, if any, and its id. */
    const struct described_asset *elements[MMT_MAX_ASSETS];
    const char *ids[MMT_MAX_ASSETS];
};

/* By its name or by how it starts, in any encoding. */
bool looks_like_xml(const char *path);

/* Adds the files that it names to the playlist. Close it even if this fails. */
int service_file_open(struct service_file *service, const char *path,
                      const mmt_codepoints *codepoints, struct playlist *playlist,
                      mmt_error *error);
void service_file_close(struct service_file *service);

/* The path of the file of the asset with this index. False if it is not from the description. */
bool service_file_media_path(const struct service_file *service, size_t index, char *path,
                             size_t size);

/* Adds the playlist's asset with this index, under its id and with a packet_id that is free. */
int service_file_add_asset(const struct service_file *service, mmt_sender *sender, size_t index,
                           mmt_asset_settings *asset, mmt_error *error);

/* Gives the sender the text as it was opened, or as it is now. */
int service_file_apply(const struct service_file *service, mmt_sender *sender, mmt_error *error);
int service_file_reload(struct service_file *service, mmt_sender *sender, mmt_error *error);

#endif
