#include "sender/authoring/authoring.h"

#include "common/boxes/viewpoints.h"
#include "common/isobmff/track_edit.h"
#include "common/items/stand_in.h"
#include "common/text/utf8.h"
#include "common/time/time.h"

/* The ids in what is attached are those of the track's own file. */
static int attach(const struct service_document *document, const struct attachment *attachment,
                  struct playlist_part part, mmt_error *error)
{
    track_shift_ids(part.track, -part.id_step);
    int status = track_attach(part.track, attachment->place, attachment->box, error);
    track_shift_ids(part.track, part.id_step);
    if (status < 0)
        return fail_within(error, status, "%s:%ld", document->source, attachment->line);
    return MMT_OK;
}

static int attach_all(const struct service_document *document,
                      const struct described_asset *element, struct playlist_part part,
                      mmt_error *error)
{
    long line = element->attachments ? element->attachments->line : element->viewpoint.line;
    if (line && track_stands_for_items(part.track))
        return document_fail(error, document, line, "%s has items; expected a track",
                             quote_text(element->id).text);
    int status = MMT_OK;
    for (const struct attachment *each = element->attachments; each && status >= 0;
         each = each->next)
        status = attach(document, each, part, error);
    return status;
}

static int join_viewpoint(mmt_track *track, const struct viewpoint *viewpoint, uint32_t group_id,
                          mmt_error *error)
{
    struct viewpoint_track_group group = {.track_group_id = group_id,
                                          .info.place.position = viewpoint->position,
                                          .viewpoint_label = viewpoint->label,
                                          .viewpoint_id = (uint16_t)viewpoint->id};
    struct buffer box = {0};
    int status =
        box_write(&(struct syntax_item){.syntax = &group_vwpt, .body = &group}, &box, error);
    if (status >= 0)
        status = track_attach(track, "trak/trgr", buffer_bytes(&box), error);
    buffer_free(&box);
    return status;
}

/* The first element with a viewpoint's id says where it is and what it is called. */
static int join_viewpoints(struct playlist *playlist, const struct described_asset *const *elements,
                           uint32_t *last_id, mmt_error *error)
{
    uint32_t group_ids[MMT_MAX_ASSETS] = {0};
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < playlist_count(playlist); i++) {
        if (!elements[i] || !elements[i]->viewpoint.line)
            continue;
        size_t first = 0;
        while (first < i && (!group_ids[first] || elements[first]->viewpoint.viewpoint.id !=
                                                      elements[i]->viewpoint.viewpoint.id))
            first++;
        group_ids[i] = first < i ? group_ids[first] : ++*last_id;
        status = join_viewpoint(playlist_part(playlist, i).track,
                                &elements[first]->viewpoint.viewpoint, group_ids[i], error);
    }
    return status;
}

int authoring_apply(const struct service_document *document, struct playlist *playlist,
                    const struct described_asset **elements, const char **ids, mmt_error *error)
{
    int status = MMT_OK;
    uint32_t last_id = 0;
    for (size_t i = 0; status >= 0 && i < playlist_count(playlist); i++) {
        struct playlist_part part = playlist_part(playlist, i);
        status = elements[i] ? attach_all(document, elements[i], part, error) : MMT_OK;
        last_id = (uint32_t)max64(last_id, track_largest_id(part.track));
    }
    if (status >= 0)
        status = join_viewpoints(playlist, elements, &last_id, error);
    for (size_t i = 0; status >= 0 && i < document->asset_count; i++) {
        const struct described_asset *element = &document->assets[i];
        size_t index = playlist_count(playlist);
        if (element->authored &&
            (status = author_track(document, element, playlist, ids, ++last_id, error)) >= 0) {
            elements[index] = element;
            ids[index] = element->id;
        }
    }
    return status;
}
