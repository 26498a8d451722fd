/* What the parts of the manifest writer share. For this folder alone. */
#ifndef SIGNALLING_DASH_OFFER_H
#define SIGNALLING_DASH_OFFER_H

#include "common/boxes/boxes.h"
#include "common/volumetric/object.h"
#include "signalling/dash/element.h"
#include "signalling/dash/manifest.h"
#include "signalling/model/asset_set.h"

#define OMAF FORM_BIT(FORM_OMAF)
#define TAI  FORM_BIT(FORM_TAI)

/* The streams of a period that have segments to offer, by their numbers. */
struct offer {
    const struct dash_manifest *manifest;
    const struct dash_period *period;
    mmt_time origin; /* of the media that is due at the start that the manifest gives */
    size_t count;
    const struct dash_stream *streams[MMT_MAX_ASSETS];
    const mmt_track *tracks[MMT_MAX_ASSETS];
    /* In a volumetric object: the track that refers to it, and the entry point. Else itself. */
    size_t parents[MMT_MAX_ASSETS], entry_points[MMT_MAX_ASSETS];
    struct arena arena;
    struct syntax_item entry; /* the first sample entry of the set being written; it may be empty */
};

/* The body of a box that is in that entry or in its `povd`, or NULL. */
const void *offer_entry_box(const struct offer *offer, const char *type,
                            const struct syntax *syntax);

static inline int64_t set_id_of(const struct dash_stream *stream, enum track_form form)
{
    return (int64_t)stream->number * 10 + form;
}

/* Of the stream's forms, the one that goes with this form of another. */
static inline enum track_form form_beside(const struct dash_stream *stream, enum track_form form)
{
    while (!stream->asset.forms[form])
        form = (form + FORM_COUNT - 1) % FORM_COUNT;
    return form;
}

/* Those of any of its forms. */
static inline unsigned dialects_of(const struct dash_asset *asset)
{
    unsigned dialects = 0;
    for (enum track_form form = 0; form < FORM_COUNT; form++)
        dialects |= asset->forms[form] ? asset->dialects[form] : 0;
    return dialects;
}

struct representation_id {
    char text[24];
};

struct representation_id representation_id_of(const struct dash_stream *stream,
                                              enum track_form form);

/* In DASH's schema each kind of element has its place, so descriptors are added in two rounds. */
void panoramic_add_packing(struct element set, const struct spherical *picture);
void panoramic_add_essential(struct element set, const struct spherical *picture,
                             unsigned dialects);
void panoramic_add_supplemental(struct element set, const struct spherical *picture,
                                unsigned dialects);
void panoramic_set_region(struct element element, const struct sphere_region *region);
void panoramic_set_views(struct element element, bool in_each_region, uint8_t default_view);

void sub_pictures_add_zooms(struct element representation, const struct offer *offer);
void sub_pictures_add_groups(struct element set, struct offer *offer, size_t index,
                             unsigned dialects);

void viewpoints_add_recommended(struct element set, const struct offer *offer);
/* `dialect` is one FORM_BIT: T/AI's descriptor is supplemental, and OMAF's comes after those. */
void viewpoints_add(struct element set, struct offer *offer, size_t index, unsigned dialect);

/* Adds the descriptor of its overlays if that is of this kind. */
void overlays_add(struct element set, const struct offer *offer, enum dash_property kind);
void overlays_add_backgrounds(struct element set, struct offer *offer, size_t index);
void overlays_add_entity_groups(struct element period, struct offer *offer);

/* Associates the parent with the OMAF sets of these streams, if there are any. */
void set_add_association(struct element parent, const struct offer *offer, const char *kind,
                         const struct asset_set *others);

/* What the boxes of a volumetric track say of its views, viewing spaces and objects. */
void scenery_add(struct element set, struct offer *offer, size_t index);

void volumetric_find_objects(struct offer *offer);
void volumetric_add_essential(struct element set, struct offer *offer, size_t index);
void volumetric_add_supplemental(struct element set, struct offer *offer, size_t index);
void volumetric_add_preselections(struct element period, struct offer *offer);

/* Whether the clauses give it @dependencyId for its parent. */
bool volumetric_depends_on_parent(const struct offer *offer, size_t index);

void set_add_to_period(struct element period, struct offer *offer, size_t index,
                       enum track_form form);

#endif
