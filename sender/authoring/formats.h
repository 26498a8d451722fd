/* The sample entry and the samples of an authored track, through the descriptions of the boxes. */
#ifndef SENDER_AUTHORING_FORMATS_H
#define SENDER_AUTHORING_FORMATS_H

#include "common/boxes/point_cloud.h"
#include "common/volumetric/object.h"
#include "sender/description/authored.h"

/* Zeroed but for its first four members. Free the arena and `held` afterwards. */
struct encoder {
    const struct authored_track *track;
    enum volumetric_codec codec; /* of what it describes */
    struct viewpoint viewpoint;  /* the same */
    mmt_error *error;

    struct arena arena;
    struct sample_format format;
    struct buffer held; /* struct spatial_region: as the samples so far have left them */
};

/* Both append. Samples come in their order, once `format` has been set from the entry. */
int encode_entry(struct encoder *encoder, struct buffer *out);
int encode_sample(struct encoder *encoder, const struct authored_sample *sample,
                  struct buffer *out);

struct object_info object_info_of(const struct authored_part *part);

#endif
