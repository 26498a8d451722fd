#include "signalling/dash/asset.h"

#include "common/isobmff/file_header.h"
#include "common/omaf/coverage.h"
#include "common/time/time.h"

static const void *copy_array(struct arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_take(arena, count + 1, size);
    return copy && count ? memcpy(copy, items, count * size) : copy;
}

/* Replaces what it points to by copies in its own arena. */
static bool own_description(struct dash_asset *asset)
{
    struct arena *arena = &asset->arena;
    asset->relations =
        copy_array(arena, asset->relations, asset->relation_count, sizeof(mmt_relation));
    if (!asset->camera)
        return asset->relations;
    struct avs_freeview_camera_descriptor camera = *asset->camera;
    camera.related_camera_id =
        copy_array(arena, camera.related_camera_id, camera.num_related_camera, sizeof(uint16_t));
    asset->camera = copy_array(arena, &camera, 1, sizeof camera);
    return asset->relations && camera.related_camera_id && asset->camera;
}

/* Google's order of a cube's faces is a packing to OMAF, but not to the players that know it. */
static bool suits_ordinary_players(const struct dash_source *source,
                                   const struct spherical *picture)
{
    const mmt_description *description = source->description;
    for (size_t i = 0; i < description->relation_count; i++)
        if (description->relations[i].type == MMT_RELATION_DEPENDENCY)
            return false;
    return coverage_is_whole(&picture->coverage) &&
           (!packing_rearranges(&picture->packing) ||
            box_find(visual_entry_children(source->track, 1), "sv3d").data);
}

static unsigned choose_forms(struct dash_asset *asset, const struct dash_source *source,
                             const struct spherical *picture, unsigned wanted)
{
    unsigned standards = wanted & ~FORM_BIT(FORM_PLAIN);
    if (!standards || !track_can_be_standard(source->track, picture)) {
        asset->dialects[FORM_PLAIN] = standards;
        return FORM_BIT(FORM_PLAIN);
    }
    if (wanted & FORM_BIT(FORM_OMAF) && !standard_forms_differ(picture)) {
        asset->dialects[FORM_OMAF] = standards;
        standards = FORM_BIT(FORM_OMAF);
    } else {
        asset->dialects[FORM_OMAF] = FORM_BIT(FORM_OMAF);
        asset->dialects[FORM_TAI] = FORM_BIT(FORM_TAI);
    }
    return standards | (suits_ordinary_players(source, picture) ? FORM_BIT(FORM_PLAIN) : 0);
}

static int make_forms(struct dash_asset *asset, const struct dash_source *source, unsigned wanted,
                      struct arena *arena, mmt_error *error)
{
    struct spherical picture;
    int status = announced_picture(&picture, source->track, source->descriptors, arena, error);
    if (status < 0)
        return status;
    int64_t shift = track_edit_shift(source->track);
    asset->skipped = min64(max64(-shift, 0), INT32_MAX);
    asset->delay = time_clamp(shift + asset->skipped);
    unsigned forms = choose_forms(asset, source, &picture, wanted);
    for (enum track_form form = 0; status >= 0 && form < FORM_COUNT; form++) {
        if (!(forms & FORM_BIT(form)))
            continue;
        status = track_in_form(&asset->forms[form], source->track, &picture, form, error);
        if (status >= 0)
            status = track_set_offset_edit(asset->forms[form], (uint32_t)asset->skipped, error);
        asset->track = asset->forms[form];
    }
    return status;
}

int dash_asset_init(struct dash_asset *asset, const struct dash_source *source, unsigned forms,
                    mmt_error *error)
{
    const mmt_description *description = source->description;
    *asset = (struct dash_asset){
        .packet_id = source->packet_id,
        .own = track_copy(source->track),
        .group = description->group,
        .quality = description->quality,
        .at_initial_viewpoint = description->viewpoint_is_initial,
        .relations = description->relations,
        .relation_count = description->relation_count,
        .camera = SYNTAX_FIND(avs_freeview_camera_descriptor, source->descriptors.items,
                              source->descriptors.count),
    };
    struct arena arena = {0};
    int status = own_description(asset) && asset->own
                     ? make_forms(asset, source, forms, &arena, error)
                     : fail_memory(error);
    arena_free(&arena);
    return status;
}

int dash_asset_copy(struct dash_asset *copy, const struct dash_asset *asset, mmt_error *error)
{
    *copy = *asset;
    copy->arena = (struct arena){0};
    copy->own = track_copy(asset->own);
    bool whole = own_description(copy) && copy->own;
    for (size_t form = 0; form < FORM_COUNT; form++) {
        if (asset->forms[form]) {
            copy->track = copy->forms[form] = track_copy(asset->forms[form]);
            whole = whole && copy->track;
        }
    }
    return whole ? MMT_OK : fail_memory(error);
}

void dash_asset_free(struct dash_asset *asset)
{
    for (size_t form = 0; form < FORM_COUNT; form++)
        mmt_track_free(asset->forms[form]);
    mmt_track_free(asset->own);
    arena_free(&asset->arena);
    *asset = (struct dash_asset){0};
}

bool dash_asset_same_samples(const struct dash_asset *a, const struct dash_asset *b)
{
    return a->packet_id == b->packet_id && a->skipped == b->skipped &&
           track_id(a->own) == track_id(b->own) && track_interchangeable(a->own, b->own);
}

bool dash_asset_same_headers(const struct dash_asset *a, const struct dash_asset *b)
{
    for (size_t form = 0; form < FORM_COUNT; form++)
        if (!a->forms[form] != !b->forms[form] ||
            (a->forms[form] && !track_interchangeable(a->forms[form], b->forms[form])))
            return false;
    return dash_asset_same_samples(a, b);
}
