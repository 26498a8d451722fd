/* A service description, as docs/service.md gives it, read and checked as far as it can be alone.
 */
#ifndef SENDER_DESCRIPTION_DOCUMENT_H
#define SENDER_DESCRIPTION_DOCUMENT_H

#include "common/error/error.h"
#include "common/omaf/spherical.h"
#include "common/syntax/codes.h"
#include "sender/description/authored.h"
#include "sender/volumetric/elements.h"
#include "signalling/private/delivery.h"
#include "signalling/smt/volumetric.h"

#define RELATION_TYPES (MMT_RELATION_LIBRARY + 1)

/* Here and below, a line of 0 says that there is no such element. */
struct described_relation {
    long line;
    uint8_t level;
    const char **ids;
    size_t count;
};

struct described_asset {
    long line;
    const char *id;
    const char *file; /* as it was written, or NULL */
    uint32_t track;   /* 0: all */
    uint16_t packet_id;
    mmt_address flow;

    long picture_line;   /* of the first child that is about a picture */
    long one_track_line; /* of the first that cannot be about several tracks */
    long placement_line;
    bool has_projection, has_stereo, has_initial_orientation, has_head_limits;
    struct spherical picture;               /* a packed size of 0 stands for the track's */
    uint16_t head_ahead[3], head_behind[3]; /* millimetres along each axis, and against it */
    uint8_t quality;

    const struct avs_freeview_camera_descriptor *camera;
    const struct volumetric_media_descriptor *volumetric;
    const struct object_place *place;
    struct media_options stream;
    int32_t group; /* or -1 */
    struct described_relation relations[RELATION_TYPES];
    struct syntax_item *descriptors;
    size_t descriptor_count;

    const struct authored_track *authored; /* if it is a <metadata> */
    struct attachment *attachments;
    struct authored_viewpoint viewpoint;
    struct bytes authored_text; /* of those three, which cannot change on air */
};

struct described_region {
    long line;
    uint8_t group;
    mmt_time start, end;
    bool in_metres;
    double low[3], high[3];
    struct spatial_region wire;
};

struct described_group {
    long line;
    bool listed, ready;
    /* If a track moves its regions: that asset's id, and how its units become metres, if they do.
     */
    const char *mover;
    bool in_metres;
    double origin[3], scale[3];
};

/* A message, or a table that travels in a message of its own. */
struct raw_item {
    long line;
    const struct syntax *family;
    struct syntax_item item;
    bool has_version;
};

/* Zeroed, it describes nothing. Times count from the start of the media. */
struct service_document {
    struct arena arena;
    const char *source;
    const char *package_id; /* or NULL */

    struct described_asset *assets;
    size_t asset_count;
    const struct described_asset *completed; /* by sender/volumetric: one for each asset sent */
    size_t completed_count;
    struct described_group groups[UINT8_MAX + 1]; /* by id */
    struct described_region *regions;             /* by group, id and start */
    size_t region_count;
    struct scene_mapping *own_mapping; /* unless a raw one is given */
    mmt_roi *guides;                   /* by start */
    size_t guide_count;
    bool has_raw_guide;

    struct syntax_item *descriptors; /* of the MP table itself, the scene's mapping among them */
    size_t descriptor_count;
    struct raw_item *raw;
    size_t raw_count;
    /* Among those, the ones that are sent in the place of ours. */
    const struct raw_item *raw_table_holder;
    const struct mp_table *raw_table;
    const struct asset_group_message *raw_groups;
};

/* `source` names the text in errors. Free the document even if this fails. */
int document_parse(struct service_document *document, const struct syntax_codes *codes,
                   struct bytes text, const char *source, mmt_error *error);
void document_free(struct service_document *document);

/* Orders and checks the regions, and maps their metres to the wire; again if some were added. */
int document_settle_regions(struct service_document *document, mmt_error *error);

/* A region of a group's mover, as it goes on the wire. What does not fit there is cut off. */
struct spatial_region document_place_region(const struct service_document *document,
                                            const struct described_group *group,
                                            const struct spatial_region *content);

/* Whether an asset's id is `name`, or is "name/N" as those of a file's several tracks are. */
bool id_belongs_to(const char *id, const char *name);

/* The element that describes the asset with this id, or NULL. */
const struct described_asset *document_asset(const struct service_document *document,
                                             const char *id);

/* Fails if `next` would take other media than `now`, or send it elsewhere. */
int document_check_succession(const struct service_document *now,
                              const struct service_document *next, mmt_error *error);

#define document_fail(error, document, line, ...)                                                  \
    (error_set(error, MMT_ERR_FORMAT, __VA_ARGS__),                                                \
     fail_within(error, MMT_ERR_FORMAT, "%s:%ld", (document)->source, line))

#endif
