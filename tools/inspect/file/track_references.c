/* Whether the tracks and sample groups that boxes name are there. */
#include <inttypes.h>

#include "common/boxes/fragments.h"
#include "common/boxes/movie.h"
#include "common/boxes/sample_groups.h"
#include "common/boxes/volumetric.h"
#include "common/isobmff/side_data.h"
#include "tools/inspect/file/checks.h"

static void note_group(void *context, const struct syntax *family, const struct syntax_item *box)
{
    struct file_check *check = context;
    (void)family;
    if (box->syntax) /* every track group starts with its id */
        id_set_add(&check->track_groups, *(const uint32_t *)box->body, 0, &check->findings);
    else if (box->rest.size >= 8)
        id_set_add(&check->track_groups, load32(box->rest.data + 4), 0, &check->findings);
}

static void note_track(void *context, const struct box_place *place)
{
    struct file_check *check = context;
    const struct timed_header *header = box_body_at(place->box, "tkhd", &box_tkhd);
    const struct handler *handler = box_body_at(place->box, "mdia/hdlr", &box_hdlr);
    if (!header)
        return;
    id_set_add(&check->tracks, header->track_id, 0, &check->findings);
    check->media_tracks += !handler || handler->handler_type != fourcc("hint");
    box_visit_children(box_descendant(place->box, "trgr"), note_group, check);
}

static void need_track(struct file_check *check, const struct box_place *place, const char *what,
                       uint32_t id)
{
    if (!id_set_find(&check->tracks, id))
        findings_add(&check->findings, FINDING_REFERENCE, place,
                     "%s names track %" PRIu32 ", which is not in the file", what, id);
}

/* A file of one track, such as an MPU, may refer to tracks in other files. */
static void check_track_names(struct file_check *check, const struct box_place *place)
{
    const struct track_references *tref = syntax_body(place->box, &box_tref);
    for (size_t i = 0; tref && i < tref->reference_count; i++) {
        const struct track_reference *each = &tref->references[i];
        if (check->media_tracks < 2 && each->reference_type != fourcc("hint"))
            continue;
        for (size_t n = 0; n < each->track_count; n++)
            if (!id_set_find(&check->track_groups, each->track_ids[n]))
                need_track(check, place, fourcc_text(each->reference_type).text,
                           each->track_ids[n]);
    }
    const struct v3c_spatial_regions *vpsr = syntax_body(place->box, &box_vpsr);
    for (size_t i = 0; vpsr && check->media_tracks > 1 && i < vpsr->num_regions; i++)
        for (size_t n = 0; n < vpsr->regions[i].num_tile_tracks; n++)
            need_track(check, place, "tile_track_id", vpsr->regions[i].tile_track_id[n]);
    const struct fragment_defaults *defaults = place->box->body;
    if (defaults && fourcc_is_one_of(place->box->id, "trex tfhd") && place->family == &box_family)
        need_track(check, place, "track_id", defaults->track_id);
}

struct grouping {
    struct file_check *check;
    struct id_set descriptions; /* how many each grouping type has */
};

static void note_descriptions(void *context, const struct box_place *place)
{
    struct grouping *grouping = context;
    const struct group_descriptions *sgpd = syntax_body(place->box, &box_sgpd);
    if (sgpd)
        id_set_add(&grouping->descriptions, sgpd->grouping_type, (uint32_t)sgpd->entry_count,
                   &grouping->check->findings);
}

static void check_group_indices(void *context, const struct box_place *place)
{
    struct grouping *grouping = context;
    const struct sample_to_group *sbgp = syntax_body(place->box, &box_sbgp);
    const uint32_t *count = sbgp ? id_set_find(&grouping->descriptions, sbgp->grouping_type) : NULL;
    uint64_t last = (uint64_t)(count ? *count : 0) +
                    (place->parent->box->syntax == &box_traf ? GROUP_LOCAL_BASE : 0);
    for (size_t i = 0; sbgp && i < sbgp->entry_count; i++) {
        if (sbgp->entries[i].group_description_index > last) {
            findings_add(&grouping->check->findings, FINDING_REFERENCE, place,
                         "entries[%zu] names description %" PRIu32 " of `%s`, which no `sgpd` has",
                         i, sbgp->entries[i].group_description_index,
                         fourcc_text(sbgp->grouping_type).text);
            return;
        }
    }
}

static void check_within(void *context, const struct box_place *place)
{
    struct file_check *check = context;
    if (check->moov.box && check->moov.box->syntax)
        check_track_names(check, place);
    if (fourcc_is_one_of(place->box->id, "stbl traf")) {
        struct grouping grouping = {.check = check};
        place_visit_children(place, note_descriptions, &grouping);
        place_visit_children(place, check_group_indices, &grouping);
        buffer_free(&grouping.descriptions.entries);
    }
    if (place->box->id == fourcc("meta"))
        check_items(check, place);
    else
        place_visit_children(place, check_within, check);
}

void check_movie(struct file_check *check, const struct box_place *moov)
{
    check->has_mvex = box_descendant(moov->box, "mvex") != NULL;
    place_visit_children(moov, note_track, check);
    check_unique_ids(check, &check->tracks, moov, "tracks");
    check_within(check, moov);
}

void check_fragment(struct file_check *check, const struct box_place *moof)
{
    if (check->moov.box && check->moov.box->syntax && !check->has_mvex)
        findings_add(&check->findings, FINDING_MISSING, moof, "fragments need an `mvex` in `moov`");
    check_within(check, moof);
}
