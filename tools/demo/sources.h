/* Compares received samples with those in the files that `tile` made. */
#ifndef TOOLS_DEMO_SOURCES_H
#define TOOLS_DEMO_SOURCES_H

#include "common/bytes/buffer.h"
#include "common/isobmff/reader.h"
#include "mmtcast/receiver.h"

/* Zeroed but for the folder, it is ready. */
struct sources {
    const char *folder;
    struct mp4_reader *readers[MMT_MAX_ASSETS];
    struct buffer media;
};

/* Fails unless the asset's file has this sample, at this time, after those checked so far. */
int sources_check_sample(struct sources *sources, const mmt_asset *asset, const mmt_sample *sample,
                         mmt_error *error);

/* Fails unless as many samples came as the file has. */
int sources_check_whole(struct sources *sources, const mmt_asset *asset, mmt_error *error);

void sources_close(struct sources *sources);

#endif
