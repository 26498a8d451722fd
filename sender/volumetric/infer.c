#include "sender/volumetric/infer.h"

#include "sender/volumetric/inference.h"

void *inference_take(struct inference *inference, size_t count, size_t size)
{
    void *taken = arena_take(&inference->document->arena, count ? count : 1, size);
    inference->out_of_memory |= !taken;
    return taken;
}

void infer_relation(struct inference *inference, size_t index, enum mmt_relation_type type,
                    const struct asset_set *others)
{
    struct described_relation *relation = &inference->assets[index].relations[type];
    size_t count = relation->count;
    for (size_t i = 0; i < inference->count; i++)
        count += set_has(others, i);
    const char **ids =
        count > relation->count ? inference_take(inference, count, sizeof *ids) : NULL;
    if (!ids)
        return;
    for (size_t i = 0; i < relation->count; i++)
        ids[i] = relation->ids[i];
    for (size_t i = 0; i < inference->count; i++)
        if (set_has(others, i))
            ids[relation->count++] = inference->ids[i];
    relation->ids = ids;
    relation->line = relation->line ? relation->line : 1; /* 0 would say that there is none */
}

struct asset_set referred_to(const struct inference *inference, size_t index, const char *type)
{
    struct asset_set found = {{0}};
    struct cursor ids = cursor_over(box_find(track_box(inference->tracks[index], "tref"), type));
    while (ids.left >= 4) {
        int other = track_index_of_id(inference->tracks, inference->count, cursor_u32(&ids));
        if (other >= 0)
            set_add(&found, (size_t)other);
    }
    return found;
}

int document_complete(struct service_document *document, const mmt_sender *sender, mmt_error *error)
{
    if (document->completed || document->raw_table)
        return MMT_OK;
    struct inference inference = {.document = document, .error = error};
    for (const mmt_asset_settings *asset;
         (asset = mmt_sender_asset(sender, (uint32_t)inference.count)); inference.count++) {
        inference.tracks[inference.count] = asset->track;
        inference.ids[inference.count] = asset->id;
        inference.elements[inference.count] = document_asset(document, asset->id);
    }
    inference.assets = inference_take(&inference, inference.count, sizeof *inference.assets);
    if (!inference.assets)
        return fail_memory(error);
    for (size_t i = 0; i < inference.count; i++)
        inference.assets[i] =
            inference.elements[i] ? *inference.elements[i] : (struct described_asset){.group = -1};

    infer_cameras(&inference);
    int status = infer_objects(&inference);
    if (status >= 0 && inference.out_of_memory)
        status = fail_memory(error);
    if (status >= 0) {
        document->completed = inference.assets;
        document->completed_count = inference.count;
    }
    return status;
}
