/* What the steps of completing a description share. For this folder alone. */
#ifndef SENDER_VOLUMETRIC_INFERENCE_H
#define SENDER_VOLUMETRIC_INFERENCE_H

#include "common/volumetric/object.h"
#include "sender/description/document.h"
#include "signalling/model/asset_set.h"

/* The arrays are in the sender's order. */
struct inference {
    struct service_document *document;
    mmt_error *error;
    size_t count;
    const mmt_track *tracks[MMT_MAX_ASSETS];
    const char *ids[MMT_MAX_ASSETS];
    const struct described_asset *elements[MMT_MAX_ASSETS]; /* NULL where there is none */
    struct described_asset *assets;                         /* copies of those, to complete */
    bool out_of_memory;
};

/* Zeroed, and as lasting as the document. NULL latches `out_of_memory`. */
void *inference_take(struct inference *inference, size_t count, size_t size);

/* Adds these assets to a relation of the one with this index, which they may include. */
void infer_relation(struct inference *inference, size_t index, enum mmt_relation_type type,
                    const struct asset_set *others);

/* The assets whose tracks this one's refers to with a reference of this type. */
struct asset_set referred_to(const struct inference *inference, size_t index, const char *type);

int infer_objects(struct inference *inference);
void infer_cameras(struct inference *inference);

/* T/AI 109.1 10.3.2. NULL if memory runs out. */
const struct volumetric_media_descriptor *infer_media_descriptor(struct inference *inference,
                                                                 size_t index);

/* Gives a group that has none the regions of this entry point, moved to `place` if that is set. */
void infer_regions(struct inference *inference, size_t entry_point, uint8_t group,
                   const struct object_place *place);

/* After the last infer_regions. */
int settle_regions(struct inference *inference);

#endif
