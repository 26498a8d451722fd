#include "receiver/service/service.h"

#include "common/syntax/json.h"
#include "receiver/core.h"
#include "receiver/service/listings.h"
#include "signalling/message.h"
#include "signalling/model/subject.h"

void service_init(struct service *service, struct receiver_context *context)
{
    *service = (struct service){
        .arena.limit = context->budget.limit / 8,
        .scratch.budget = &context->budget,
        .versions.entries.budget = &context->budget,
        .groups.context = context,
        .guides = {.context = context, .event_due = MMT_NEVER},
    };
}

void service_free(struct service *service)
{
    arena_free(&service->arena);
    buffer_free(&service->scratch);
    versions_clear(&service->versions);
    groups_free(&service->groups);
}

void service_forget(mmt_receiver *receiver)
{
    struct service *service = &receiver->service;
    versions_clear(&service->versions);
    groups_apply(&service->groups, &(struct asset_group_message){0});
    guides_clear(&service->guides);
    receiver->view.scene_is_stale = true;
}

uint32_t subflow_key(const struct received_subflow *subflow)
{
    size_t flow = (size_t)(subflow->flow - subflow->receiver->directory.flows);
    return (uint32_t)(flow + 1) << 16 | subflow->asset.packet_id;
}

static void announce(struct received_subflow *origin, const struct syntax *family,
                     const struct syntax_item *item)
{
    struct receiver_context *context = &origin->receiver->context;
    json_object *json = syntax_to_json(&context->codes, family, item);
    int form = JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE;
    const char *text = json ? json_object_to_json_string_ext(json, form) : NULL;
    if (text)
        raise_event(context, (mmt_event){.type = MMT_EVENT_SIGNALLING,
                                         .flow = origin->flow->destination,
                                         .number = origin->asset.packet_id,
                                         .text = text});
    json_object_put(json);
}

/* Whether it differs from the one held for its place and subject, which it then replaces. */
static bool is_news(struct received_subflow *origin, const struct syntax *family,
                    const struct syntax_item *item)
{
    struct service *service = &origin->receiver->service;
    const struct syntax_codes *codes = &origin->receiver->context.codes;
    struct version_key key = {.place = subflow_key(origin),
                              .id = (uint32_t)(family == &table_family) << 16 | item->id,
                              .subject = signalling_subject(item)};
    buffer_clear(&service->scratch);
    if (syntax_write(codes, family, item, &service->scratch, NULL) < 0)
        return true;
    return versions_replace(&service->versions, key, buffer_bytes(&service->scratch));
}

static void take_item(struct received_subflow *origin, const struct syntax *family,
                      const struct syntax_item *item)
{
    mmt_receiver *receiver = origin->receiver;
    struct service *service = &receiver->service;
    const struct mp_table *table = SYNTAX_BODY_OF(mp_table, item);
    const struct end_of_stream *end = SYNTAX_BODY_OF(end_of_stream, item);
    if (end)
        lifecycle_note_end(receiver, end);

    /* Timestamps change with every MPU. They are part of the media's way, not news. */
    bool routine = table && !table_defines_service(item) && table_has_only_timestamps(table);
    bool news = !routine && is_news(origin, family, item);
    if (news)
        announce(origin, family, item);
    if (table && (news || routine || service->table_unfinished))
        listings_apply(origin, item);
    if (table)
        listings_take_timestamps(origin, table);
    if (!news)
        return;

    const struct asset_group_message *groups = SYNTAX_BODY_OF(asset_group_message, item);
    if (groups) {
        groups_apply(&service->groups, groups);
        receiver->view.scene_is_stale = true;
        view_review(receiver);
    }
    guides_apply(&service->guides, item);
}

bool service_read_message(mmt_receiver *receiver, struct bytes bytes, struct syntax_item *message)
{
    struct receiver_context *context = &receiver->context;
    arena_reset(&receiver->service.arena);
    bool read =
        signalling_read(&context->codes, bytes, &receiver->service.arena, message, NULL) >= 0;
    context->count.messages += read;
    context->count.messages_malformed += !read || message->fault;
    return read;
}

void service_apply_message(struct received_subflow *origin, const struct syntax_item *message)
{
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    for (size_t i = 0; i < count; i++)
        take_item(origin, &table_family, &tables[i]);
    if (!count)
        take_item(origin, &message_family, message);
}

const mmt_asset_group *mmt_receiver_group(const mmt_receiver *receiver, int32_t id)
{
    bool possible = receiver && id >= 0 && id <= UINT8_MAX;
    return possible ? groups_find(&receiver->service.groups, (uint8_t)id) : NULL;
}

void mmt_receiver_locate(const mmt_receiver *receiver, const mmt_cuboid *region, double low[3],
                         double high[3])
{
    if (!receiver || !region || !low || !high)
        return;
    struct scene_box box = box_of_cuboid(region, &receiver->service.mapping);
    memcpy(low, (double[]){box.low.x, box.low.y, box.low.z}, 3 * sizeof *low);
    memcpy(high, (double[]){box.high.x, box.high.y, box.high.z}, 3 * sizeof *high);
}

const mmt_roi *mmt_receiver_roi(const mmt_receiver *receiver, mmt_time presentation_time)
{
    return receiver ? guides_at(&receiver->service.guides, presentation_time) : NULL;
}
