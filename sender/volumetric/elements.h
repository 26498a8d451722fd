/* The children of <asset> that are for volumetric streams: <object> and <stream>. */
#ifndef SENDER_VOLUMETRIC_ELEMENTS_H
#define SENDER_VOLUMETRIC_ELEMENTS_H

#include "common/media/file.h"

struct described_asset;
struct element;

/* A box in the scene, in metres. */
struct object_place {
    long line;
    double position[3]; /* of its centre */
    double size[3];
};

void read_object(struct described_asset *asset, struct element *element);
void read_stream(struct described_asset *asset, struct element *element);

/* Those of its <stream>, and `defaults` for what that leaves out. */
struct media_options stream_options(const struct described_asset *asset,
                                    struct media_options defaults);

#endif
