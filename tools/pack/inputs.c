/* The tracks to pack: the assets that a sender would announce, or those of them that a pose needs.
 */
#include <inttypes.h>
#include <limits.h>

#include "common/items/stand_in.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "sender/announcement/announcer.h"
#include "signalling/model/selection.h"
#include "tools/pack/pack.h"

static int make_sender(struct send_job *input, mmt_error *error)
{
    mmt_sender_settings *settings = &input->options.sender;
    settings->codepoints = input->options.common.codepoints;
    int status;
    if ((status = parse_address("239.255.0.1:5000", &settings->destination, error)) < 0 ||
        (status = mmt_sender_new(&input->sender, settings, error)) < 0)
        return status;
    return send_add_assets(input, error);
}

static void spare_inputs(struct pack_job *job)
{
    const struct common_options *common = &job->options->send.common;
    char path[PATH_MAX];
    for (int i = 0; i < common->operand_count; i++)
        spared_files_add(&job->spared, common->operands[i]);
    for (size_t i = 0; i < playlist_count(job->input.playlist); i++)
        if (service_file_media_path(&job->input.service, i, path, sizeof path))
            spared_files_add(&job->spared, path);
}

static bool regions_move(const struct service_document *document, uint8_t group)
{
    for (size_t i = 0; i < document->region_count; i++) {
        const struct described_region *region = &document->regions[i];
        if (region->group == group && (region->start > 0 || region->end != MMT_NEVER))
            return true;
    }
    return false;
}

/* The scene gets each group's regions as they are at the start. */
static int take_groups(struct pack_job *job, const struct announcer *announcer, struct scene *scene,
                       mmt_error *error)
{
    const struct scene_mapping *mapping =
        SYNTAX_FIND(scene_mapping, announcer->table.descriptors, announcer->table.descriptor_count);
    for (size_t i = 0; announcer->groups && i < announcer->groups->num_asset_groups; i++) {
        const struct asset_group *wire = &announcer->groups->asset_groups[i];
        mmt_asset_group *group = arena_take(&job->arena, 1, sizeof *group);
        mmt_cuboid *regions = arena_take(&job->arena, wire->num_regions + 1, sizeof *regions);
        if (!group || !regions)
            return fail_memory(error);
        *group = (mmt_asset_group){wire->asset_group_id, true, regions, wire->num_regions};
        for (size_t j = 0; j < wire->num_regions; j++) {
            regions[j] = cuboid_of_wire(&wire->regions[j]);
            scene_add_box(scene, group->id, &regions[j], mapping);
        }
        job->groups[group->id] = regions_move(&announcer->document, group->id) ? NULL : group;
    }
    return MMT_OK;
}

/* Extractor tracks are of the base, but cannot be decoded without all their tiles. */
static bool is_kept(const struct scene *scene, const struct asset_set *selected, size_t index)
{
    for (size_t i = 0; i < scene->count; i++)
        if (set_has(&scene->assets[index].needs, i) && !set_has(selected, i))
            return false;
    return true;
}

static int choose_tracks(struct pack_job *job, struct scene *scene, mmt_error *error)
{
    const struct pack_options *options = job->options;
    mmt_sender *sender = job->input.sender;
    const struct announcer *announcer = announcer_preview(sender, error);
    if (!announcer)
        return MMT_ERR_FORMAT;
    size_t count = announcer->table.number_of_assets;
    uint16_t packet_ids[MMT_MAX_ASSETS];
    job->guide = announcer->document.guide_count ? announcer->document.guides : NULL;
    for (uint32_t i = 0; i < count; i++)
        packet_ids[i] = mmt_sender_asset(sender, i)->packet_id;
    scene_build(scene, announcer->descriptions, packet_ids, count);
    int status = take_groups(job, announcer, scene, error);
    if (status < 0)
        return status;
    if (options->viewpoint.given && !scene_switch(scene, options->viewpoint.id))
        return fail_with(error, MMT_ERR_ARGUMENT, "no track belongs to viewpoint %" PRIu32,
                         options->viewpoint.id);
    struct asset_set needed = scene_select(
        scene, options->viewport.given ? &options->viewport.pose : NULL,
        &(struct selection_rules){options->margin, options->bit_rate}, &(struct asset_set){{0}});
    for (uint32_t i = 0; i < count; i++) {
        if ((options->viewport.given || options->viewpoint.given) && !is_kept(scene, &needed, i))
            continue;
        const struct mp_asset *entry = &announcer->table.assets[i];
        if (track_stands_for_items(mmt_sender_asset(sender, i)->track)) {
            job->items[job->item_count++] = mmt_sender_asset(sender, i);
            continue;
        }
        struct packed_track *track = &job->tracks[job->count++];
        track->settings = *mmt_sender_asset(sender, i);
        if (entry_is_one_of(track->settings.track, "dyvm apdy") &&
            announcer->descriptions[i].group >= 0)
            job->groups[announcer->descriptions[i].group] = NULL;
        track->announced = (struct dash_source){packet_ids[i],
                                                track->settings.track,
                                                &announcer->descriptions[i],
                                                {entry->descriptors, entry->descriptor_count}};
    }
    return job->count + job->item_count
               ? MMT_OK
               : fail_with(error, MMT_ERR_ARGUMENT, "no track is in view from there");
}

int pack_open(struct pack_job *job, mmt_error *error)
{
    const struct common_options *common = &job->input.options.common;
    int status;
    if ((status = pack_convert_inputs(job, error)) < 0 ||
        (status = send_open_inputs(&job->input, error)) < 0 ||
        (status = make_sender(&job->input, error)) < 0)
        return status;
    spare_inputs(job);
    struct scene *scene = arena_take(&job->arena, 1, sizeof *scene);
    if (!scene)
        return fail_memory(error);
    status = choose_tracks(job, scene, error);
    scene_free(scene);
    /* A file's notes are about its tracks as they are, all of them and no others. */
    if (status >= 0 && common->operand_count == 1 && !job->input.service.path &&
        job->count + job->item_count == playlist_count(job->input.playlist))
        status = file_notes_read(&job->notes, common->operands[0], error);
    return status;
}

static int form_track(struct packed_track *track, enum track_form form, mmt_error *error)
{
    struct spherical picture;
    struct arena arena = {0};
    const mmt_track *own = track->announced.track;
    int status = announced_picture(&picture, own, track->announced.descriptors, &arena, error);
    if (status >= 0)
        status = track_in_form(&track->formed, own, &picture, form, error);
    arena_free(&arena);
    track->settings.track = track->formed;
    return status < 0 ? fail_within(error, status, "%s", track->settings.id) : MMT_OK;
}

int pack_form_tracks(struct pack_job *job, mmt_error *error)
{
    enum track_form form = FORM_OMAF;
    for (enum track_form each = 0; each < FORM_COUNT; each++)
        form = job->options->presentation.forms == FORM_BIT(each) ? each : form;
    if (form != FORM_OMAF)
        buffer_clear(&job->notes.profiles);
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < job->count; i++)
        status = form_track(&job->tracks[i], form, error);
    return status;
}

void pack_close(struct pack_job *job)
{
    for (size_t i = 0; i < job->count; i++) {
        cut_free(&job->tracks[i].cut);
        mmt_track_free(job->tracks[i].formed);
    }
    mmt_sender_free(job->input.sender);
    send_close_inputs(&job->input);
    for (size_t i = 0; i < job->converted_count; i++)
        fclose(job->converted[i]);
    spared_files_free(&job->spared);
    file_notes_free(&job->notes);
    arena_free(&job->arena);
    buffer_free(&job->media);
}
