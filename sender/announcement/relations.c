/* An asset's relations, from its track references and its description, as descriptors. */
#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/text/utf8.h"
#include "sender/announcement/draft.h"
#include "signalling/base/descriptors.h"
#include "signalling/model/asset_set.h"

struct related {
    struct asset_id *ids;
    struct ranked_asset *ranked; /* the same assets */
    size_t count;
};

bool track_depends_on(const mmt_track *track, const mmt_track *other)
{
    struct cursor references = cursor_over(box_find(track_boxes(track), "tref"));
    for (struct box box; track != other && box_next(&references, &box);) {
        if (!box_is(&box, "scal") && !box_is(&box, "sbas") && !box_is(&box, "tbas") &&
            !box_is(&box, "dpnd"))
            continue;
        for (struct cursor ids = cursor_over(box.body); ids.left >= 4;)
            if (cursor_u32(&ids) == track_id(other))
                return true;
    }
    return false;
}

static bool is_implied(const struct draft_asset *asset, const struct draft_asset *other,
                       enum mmt_relation_type type)
{
    if (type == MMT_RELATION_DEPENDENCY)
        return track_depends_on(asset->settings->track, other->settings->track);
    return type == MMT_RELATION_COMPOSITION && asset->described->group >= 0 &&
           !asset->described->relations[type].count &&
           other->described->group == asset->described->group;
}

static int find_named(const struct draft *draft, const struct described_relation *relation,
                      struct asset_set *named)
{
    for (size_t i = 0; i < relation->count; i++) {
        bool found = false;
        for (size_t j = 0; j < draft->count; j++) {
            if (id_belongs_to(draft->assets[j].settings->id, relation->ids[i])) {
                set_add(named, j);
                found = true;
            }
        }
        if (!found)
            return document_fail(draft->error, draft->document, relation->line,
                                 "assets has %s; expected the id of an asset",
                                 quote_text(relation->ids[i]).text);
    }
    return MMT_OK;
}

static int find_related(const struct draft *draft, const struct draft_asset *asset,
                        enum mmt_relation_type type, struct related *related)
{
    struct asset_set others = {{0}};
    int status = find_named(draft, &asset->described->relations[type], &others);
    set_remove(&others, (size_t)(asset - draft->assets));
    size_t count = 0;
    for (size_t i = 0; i < draft->count; i++) {
        if (&draft->assets[i] != asset && is_implied(asset, &draft->assets[i], type))
            set_add(&others, i);
        count += set_has(&others, i);
    }
    if (status < 0 || !count)
        return status;
    related->ids = arena_take(draft->arena, count, sizeof *related->ids);
    related->ranked = arena_take(draft->arena, count, sizeof *related->ranked);
    if (!related->ids || !related->ranked)
        return fail_memory(draft->error);
    for (size_t i = 0; i < draft->count; i++) {
        const struct draft_asset *other = &draft->assets[i];
        if (!set_has(&others, i))
            continue;
        struct asset_id id = {.scheme = ASSET_ID_TEXT, .id = bytes_of_text(other->settings->id)};
        related->ids[related->count] = id;
        related->ranked[related->count++] =
            (struct ranked_asset){id, other->described->relations[type].level};
    }
    return MMT_OK;
}

static struct asset_relationship_information_descriptor
smt_form(const struct described_asset *described, const struct related *related)
{
    const struct described_relation *own = described->relations;
    return (struct asset_relationship_information_descriptor){
        .dependency_flag = related[MMT_RELATION_DEPENDENCY].count,
        .dependencies = related[MMT_RELATION_DEPENDENCY].ids,
        .num_dependencies = related[MMT_RELATION_DEPENDENCY].count,

        .composition_flag = own[MMT_RELATION_COMPOSITION].line,
        .asset_group_id_flag = described->group >= 0,
        .asset_group_id = (uint8_t)described->group,
        .compositions = related[MMT_RELATION_COMPOSITION].ids,
        .num_compositions = related[MMT_RELATION_COMPOSITION].count,

        .equivalence_flag = own[MMT_RELATION_EQUIVALENCE].line,
        .equivalence_selection_level = own[MMT_RELATION_EQUIVALENCE].level,
        .equivalences = related[MMT_RELATION_EQUIVALENCE].ranked,
        .num_equivalences = related[MMT_RELATION_EQUIVALENCE].count,

        .similarity_flag = own[MMT_RELATION_SIMILARITY].line,
        .similarity_selection_level = own[MMT_RELATION_SIMILARITY].level,
        .similarities = related[MMT_RELATION_SIMILARITY].ranked,
        .num_similarities = related[MMT_RELATION_SIMILARITY].count,

        .combine_quality_flag = own[MMT_RELATION_COMBINED_QUALITY].line,
        .combine_quality_ranking = own[MMT_RELATION_COMBINED_QUALITY].level,
        .combine_assets = related[MMT_RELATION_COMBINED_QUALITY].ids,
        .num_combine_assets = related[MMT_RELATION_COMBINED_QUALITY].count,

        .library_flag = own[MMT_RELATION_LIBRARY].line,
        .libraries = related[MMT_RELATION_LIBRARY].ids,
        .num_libraries = related[MMT_RELATION_LIBRARY].count,
    };
}

/* MMT itself has only the dependency, so the other five go in SMT's form whatever the dialect. */
int draft_relation_descriptors(const struct draft *draft, struct draft_asset *asset)
{
    enum mmt_signalling dialects = draft->settings->signalling;
    struct related related[RELATION_TYPES] = {0};
    bool needs_smt = false;
    int status = MMT_OK;
    for (int type = 0; status >= 0 && type < RELATION_TYPES; type++) {
        status = find_related(draft, asset, (enum mmt_relation_type)type, &related[type]);
        needs_smt |= type == MMT_RELATION_DEPENDENCY
                         ? related[type].count && dialects & MMT_SIGNALLING_SMT
                         : asset->described->relations[type].line > 0;
    }
    struct asset_relationship_information_descriptor smt = smt_form(asset->described, related);
    struct dependency_descriptor base = {smt.dependencies, smt.num_dependencies};
    if (status >= 0 && needs_smt)
        status = DRAFT_ADD(draft, asset, asset_relationship_information_descriptor, &smt);
    if (status >= 0 && base.num_dependencies && dialects & MMT_SIGNALLING_OMAF)
        status = DRAFT_ADD(draft, asset, dependency_descriptor, &base);
    return status;
}
