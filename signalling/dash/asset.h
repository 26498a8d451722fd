/* An asset as DASH offers it: its track in each form, and what the MP table says of it. */
#ifndef SIGNALLING_DASH_ASSET_H
#define SIGNALLING_DASH_ASSET_H

#include "common/omaf/standard.h"
#include "signalling/model/picture.h"
#include "signalling/smt/volumetric.h"

#define FORM_BIT(form) (1u << (form))
#define ALL_FORMS      (FORM_BIT(FORM_COUNT) - 1)

/* It has a copy of all that it needs. Zeroed, it is none. */
struct dash_asset {
    uint16_t packet_id;
    /* Each is an adaptation set, with a header of its own over the same media segments. */
    mmt_track *forms[FORM_COUNT];
    unsigned dialects[FORM_COUNT]; /* the FORM_BITs of the standards whose descriptors it gets */
    const mmt_track *track;        /* one of those */
    mmt_track *own;                /* as it came */
    /* Its edit list only skips. The wait that the source's had is to be added to decode times. */
    int64_t skipped, delay;

    int32_t group; /* or -1 */
    uint8_t quality;
    bool at_initial_viewpoint;
    const mmt_relation *relations;
    size_t relation_count;
    const struct avs_freeview_camera_descriptor *camera; /* or NULL */
    struct arena arena;
};

struct dash_source {
    uint16_t packet_id;
    const mmt_track *track;
    const mmt_description *description;
    struct descriptor_list descriptors;
};

/* `forms` is the FORM_BITs that are wanted. Free the asset even if this fails. */
int dash_asset_init(struct dash_asset *asset, const struct dash_source *source, unsigned forms,
                    mmt_error *error);
int dash_asset_copy(struct dash_asset *copy, const struct dash_asset *asset, mmt_error *error);
void dash_asset_free(struct dash_asset *asset);

/* Whether their samples can share a segment; and whether their headers are the same, too. */
bool dash_asset_same_samples(const struct dash_asset *a, const struct dash_asset *b);
bool dash_asset_same_headers(const struct dash_asset *a, const struct dash_asset *b);

#endif
