#include "tools/inspect/stream/references.h"

#include "common/text/utf8.h"
#include "signalling/base/descriptors.h"
#include "signalling/base/tables.h"
#include "signalling/message.h"
#include "signalling/omaf/application.h"
#include "signalling/smt/volumetric.h"
#include "tools/inspect/stream/inspection.h"

enum {
    MOST_REFERENCES = 1024
};

struct reference {
    bool to_group; /* else to a packet_id */
    uint16_t id;
    const char *from;
    struct seen_subflow *carrier;
    struct place place;
};

/* One asset of a complete MP table. */
struct referrer {
    struct seen_subflow *carrier;
    struct place place;
    const struct mp_table *table;
    const struct mp_asset *asset;
};

static struct reference *references_of(const struct seen_service *service, size_t *count)
{
    *count = service->references.size / sizeof(struct reference);
    return (struct reference *)(void *)service->references.data;
}

static void defer(struct reference reference)
{
    struct seen_flow *main = main_flow_of(reference.carrier->flow);
    size_t count;
    struct reference *held = references_of(&main->service, &count);
    for (size_t i = 0; i < count; i++)
        if (held[i].to_group == reference.to_group && held[i].id == reference.id)
            return;
    held =
        count < MOST_REFERENCES ? buffer_try_extend(&main->service.references, sizeof *held) : NULL;
    if (held)
        *held = reference;
    else
        inspection_over_limit(main->inspection);
}

static void need_asset(const struct referrer *from, const char *relation, const struct asset_id *id)
{
    for (size_t i = 0; i < from->table->number_of_assets; i++)
        if (asset_id_equal(&from->table->assets[i].asset_id, id))
            return;
    subflow_fault(from->carrier, FAULT_REFERENCE, from->place,
                  "asset %s has a %s with asset %s, which the MP table lacks",
                  quote_bytes(from->asset->asset_id.id).text, relation, quote_bytes(id->id).text);
}

static void need_assets(const struct referrer *from, const char *relation,
                        const struct asset_id *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        need_asset(from, relation, &ids[i]);
}

static void check_relations(const struct referrer *from,
                            const struct asset_relationship_information_descriptor *relations)
{
    need_assets(from, "dependency", relations->dependencies, relations->num_dependencies);
    need_assets(from, "composition", relations->compositions, relations->num_compositions);
    need_assets(from, "combination", relations->combine_assets, relations->num_combine_assets);
    need_assets(from, "library relation", relations->libraries, relations->num_libraries);
    for (size_t i = 0; i < relations->num_equivalences; i++)
        need_asset(from, "relation of equivalence", &relations->equivalences[i].asset_id);
    for (size_t i = 0; i < relations->num_similarities; i++)
        need_asset(from, "similarity", &relations->similarities[i].asset_id);
    if (relations->asset_group_id_flag)
        defer((struct reference){true, relations->asset_group_id,
                                 asset_relationship_information_descriptor_syntax.name,
                                 from->carrier, from->place});
}

static void need_camera(const struct referrer *from, uint16_t camera_id)
{
    for (size_t i = 0; i < from->table->number_of_assets; i++) {
        const struct mp_asset *asset = &from->table->assets[i];
        for (size_t j = 0; j < asset->descriptor_count; j++) {
            const struct avs_freeview_camera_descriptor *camera =
                SYNTAX_BODY_OF(avs_freeview_camera_descriptor, &asset->descriptors[j]);
            if (camera && camera->camera_id == camera_id)
                return;
        }
    }
    subflow_fault(from->carrier, FAULT_REFERENCE, from->place,
                  "asset %s is related to camera %u, which the MP table lacks",
                  quote_bytes(from->asset->asset_id.id).text, camera_id);
}

static void check_descriptor(const struct referrer *from, const struct syntax_item *item)
{
    const struct dependency_descriptor *needs = SYNTAX_BODY_OF(dependency_descriptor, item);
    const struct asset_relationship_information_descriptor *relations =
        SYNTAX_BODY_OF(asset_relationship_information_descriptor, item);
    const struct avs_freeview_camera_descriptor *camera =
        SYNTAX_BODY_OF(avs_freeview_camera_descriptor, item);
    if (needs)
        need_assets(from, "dependency", needs->dependencies, needs->num_dependencies);
    if (relations)
        check_relations(from, relations);
    for (size_t i = 0; camera && i < camera->num_related_camera; i++)
        need_camera(from, camera->related_camera_id[i]);
}

static void check_table(struct seen_subflow *carrier, const struct mp_table *table,
                        struct place place)
{
    for (size_t i = 0; table && i < table->number_of_assets; i++) {
        struct referrer from = {carrier, place, table, &table->assets[i]};
        for (size_t j = 0; j < from.asset->descriptor_count; j++)
            check_descriptor(&from, &from.asset->descriptors[j]);
    }
}

void check_references(struct seen_subflow *subflow, const struct syntax_item *message,
                      struct place place)
{
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    for (size_t i = 0; i < count; i++)
        if (tables[i].id == MP_TABLE_COMPLETE)
            check_table(subflow, SYNTAX_BODY_OF(mp_table, &tables[i]), place);

    const struct asset_group_message *groups = SYNTAX_BODY_OF(asset_group_message, message);
    for (size_t i = 0; groups && i < groups->num_asset_groups; i++)
        main_flow_of(subflow->flow)->service.has_group[groups->asset_groups[i].asset_group_id] =
            true;

    const struct viewdependent_packet_message *view =
        SYNTAX_BODY_OF(viewdependent_packet_message, message);
    const struct omaf_application_message *omaf = SYNTAX_BODY_OF(omaf_application_message, message);
    if (view || (omaf && omaf->app_message_type == OMAF_ASSET_INFORMATION))
        defer((struct reference){false, view ? view->packet_id : omaf->asset.packet_id,
                                 message->syntax->name, subflow, place});
}

/* Between two MP tables, every other message has had its turn. */
void resolve_references(struct seen_flow *flow)
{
    const struct seen_service *service = &flow->service;
    size_t count;
    const struct reference *references = references_of(service, &count);
    for (size_t i = 0; i < count; i++) {
        const struct reference *each = &references[i];
        if (service->tables.last.time <= each->place.time)
            continue;
        if (each->to_group && !service->has_group[each->id])
            subflow_fault(each->carrier, FAULT_REFERENCE, each->place,
                          "%s names asset group %u, which no asset_group_message has", each->from,
                          each->id);
        if (!each->to_group && !service_lists(flow, each->id))
            subflow_fault(each->carrier, FAULT_REFERENCE, each->place,
                          "%s names packet_id 0x%04X, which the MP table lacks", each->from,
                          each->id);
    }
}
