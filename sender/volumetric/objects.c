/*
 * Each volumetric object is an asset group. Its qualities are whole streams, which an alternate
 * group or an <equivalence> joins, or alternatives to single components (T/AI 109.1 8.2.2.8.6).
 */
#include "common/avspcc/boxes.h"
#include "common/text/utf8.h"
#include "common/v3c/boxes.h"
#include "sender/volumetric/inference.h"

/* One stream: an entry point and what it refers to. */
struct stream {
    struct object_parts parts;
    size_t object; /* the index of the first stream that is a quality of the same thing */
};

struct streams {
    struct stream *list;
    size_t count;
};

static size_t entry_point_of(const struct stream *stream)
{
    return stream->parts.tracks[0];
}

static struct asset_set set_of_one(size_t index)
{
    struct asset_set set = {{0}};
    set_add(&set, index);
    return set;
}

static uint16_t alternate_group_of(const mmt_track *track)
{
    struct full_box header = full_box_of(track_box(track, "tkhd"));
    cursor_skip(&header.fields, header.version == 1 ? 42 : 30);
    return cursor_u16(&header.fields);
}

/* Alternate groups are numbered within a file, so they count only within an <asset>. */
static bool are_alternates(const struct inference *inference, size_t a, size_t b)
{
    uint16_t group = alternate_group_of(inference->tracks[a]);
    return group && group == alternate_group_of(inference->tracks[b]) &&
           inference->elements[a] == inference->elements[b];
}

static bool names_as_equivalent(const struct inference *inference, size_t index, size_t other)
{
    const struct described_asset *element = inference->elements[index];
    for (size_t i = 0; element && i < element->relations[MMT_RELATION_EQUIVALENCE].count; i++)
        if (id_belongs_to(inference->ids[other],
                          element->relations[MMT_RELATION_EQUIVALENCE].ids[i]))
            return true;
    return false;
}

static void join_qualities(const struct inference *inference, const struct streams *streams)
{
    struct stream *end = streams->list + streams->count;
    for (struct stream *a = streams->list; a < end; a++) {
        for (struct stream *b = streams->list; b < end; b++) {
            size_t first = entry_point_of(a), second = entry_point_of(b);
            if (a->object == b->object || !(are_alternates(inference, first, second) ||
                                            names_as_equivalent(inference, first, second)))
                continue;
            size_t kept = a->object < b->object ? a->object : b->object;
            size_t merged = a->object + b->object - kept;
            for (struct stream *stream = streams->list; stream < end; stream++)
                stream->object = stream->object == merged ? kept : stream->object;
        }
    }
}

static bool read_track_group(const struct inference *inference, size_t index,
                             const struct described_box *box, struct v3c_ranked_group *group)
{
    return described_box_read(track_box(inference->tracks[index], "trgr"), box,
                              &inference->document->arena, group);
}

/* From the description, else the boxes, else the order of the inputs. */
static uint8_t level_of(const struct inference *inference, size_t entry_point, size_t place)
{
    const struct described_asset *element = inference->elements[entry_point];
    struct avspcc_alternative_info avs;
    struct v3c_ranked_group playout;
    if (element && element->relations[MMT_RELATION_EQUIVALENCE].line)
        return element->relations[MMT_RELATION_EQUIVALENCE].level;
    if (described_box_read(entry_extension(inference->tracks[entry_point], 1), &apai_box,
                           &inference->document->arena, &avs) &&
        avs.quality_ranking_flag)
        return avs.quality_ranking;
    if (read_track_group(inference, entry_point, &potg_box, &playout) &&
        playout.quality_ranking_flag)
        return playout.quality_ranking;
    return (uint8_t)place;
}

static void add_member(struct inference *inference, size_t index, uint8_t group,
                       const struct asset_set *composition, const struct asset_set *dependencies)
{
    struct described_asset *asset = &inference->assets[index];
    if (!asset->volumetric)
        asset->volumetric = infer_media_descriptor(inference, index);
    if (asset->group < 0)
        asset->group = group;
    infer_relation(inference, index, MMT_RELATION_COMPOSITION, composition);
    infer_relation(inference, index, MMT_RELATION_DEPENDENCY, dependencies);
}

static void rank(struct inference *inference, size_t index, enum mmt_relation_type type,
                 uint8_t level, const struct asset_set *others)
{
    if (!inference->assets[index].relations[type].line)
        inference->assets[index].relations[type].level = level;
    infer_relation(inference, index, type, others);
}

/* An atlas refers to only one of a component's alternatives. */
static struct asset_set alternatives_to(const struct inference *inference, size_t index)
{
    struct asset_set found = set_of_one(index);
    struct v3c_ranked_group own, other;
    if (!read_track_group(inference, index, &valg_box, &own))
        return found;
    for (size_t i = 0; i < inference->count; i++)
        if (read_track_group(inference, i, &valg_box, &other) &&
            other.track_group_id == own.track_group_id)
            set_add(&found, i);
    return found;
}

static void add_component(struct inference *inference, const struct stream *stream, size_t part,
                          uint8_t group, const struct asset_set *members)
{
    size_t index = stream->parts.tracks[part];
    struct asset_set alternatives = alternatives_to(inference, index);
    struct asset_set alone = set_of_one(index);
    struct asset_set needs = referred_to(inference, index, "cadr");
    struct asset_set composition = *members;
    if (part)
        set_add(&needs, stream->parts.parents[part]);
    if (stream->parts.count > 1)
        set_remove(&composition, index);
    for (size_t i = 0; i < inference->count; i++) {
        struct v3c_ranked_group ranked;
        if (!set_has(&alternatives, i))
            continue;
        add_member(inference, i, group, &composition, &needs);
        if (!set_equal(&alternatives, &alone) && read_track_group(inference, i, &valg_box, &ranked))
            rank(inference, i, MMT_RELATION_EQUIVALENCE,
                 ranked.quality_ranking_flag ? ranked.quality_ranking : i != index, &alternatives);
    }
}

static struct asset_set members_of(const struct stream *stream)
{
    struct asset_set members = {{0}};
    for (size_t part = 0; part < stream->parts.count; part++)
        set_add(&members, stream->parts.tracks[part]);
    return members;
}

static void add_stream(struct inference *inference, const struct stream *stream, uint8_t group)
{
    struct asset_set members = members_of(stream);
    for (size_t part = 0; part < stream->parts.count; part++)
        add_component(inference, stream, part, group, &members);
    struct asset_set entry_point = set_of_one(entry_point_of(stream));
    for (size_t i = 0; i < inference->count; i++) {
        struct asset_set described = referred_to(inference, i, "cdsc");
        if (mmt_track_handler(inference->tracks[i]) == fourcc("meta") &&
            set_has(&described, entry_point_of(stream)))
            add_member(inference, i, group, &entry_point, &entry_point);
    }
}

/* Each component is equivalent to the same one of the other qualities. */
static void rank_quality(struct inference *inference, const struct streams *streams,
                         const struct stream *stream)
{
    struct asset_set members = members_of(stream);
    for (size_t part = 0; part < stream->parts.count; part++) {
        size_t index = stream->parts.tracks[part], place = 0;
        struct asset_set counterparts = {{0}};
        for (const struct stream *other = streams->list; other < streams->list + streams->count;
             other++) {
            if (other != stream && other->object == stream->object) {
                set_add(&counterparts, other->parts.tracks[part]);
                place += other < stream;
            }
        }
        if (set_is_empty(&counterparts))
            return;
        uint8_t level = level_of(inference, entry_point_of(stream), place);
        inference->assets[index].relations[MMT_RELATION_EQUIVALENCE] =
            (struct described_relation){0};
        rank(inference, index, MMT_RELATION_EQUIVALENCE, level, &counterparts);
        if (stream->parts.count > 1)
            rank(inference, index, MMT_RELATION_COMBINED_QUALITY, level, &members);
    }
}

/* T/AI 109.1 8.2.2.8.7 */
static void rank_playout_groups(struct inference *inference)
{
    struct v3c_ranked_group own, other;
    for (size_t i = 0; i < inference->count; i++) {
        struct asset_set together = {{0}};
        if (!read_track_group(inference, i, &potg_box, &own) || !own.quality_ranking_flag)
            continue;
        for (size_t j = 0; j < inference->count; j++)
            if (read_track_group(inference, j, &potg_box, &other) &&
                other.track_group_id == own.track_group_id)
                set_add(&together, j);
        rank(inference, i, MMT_RELATION_COMBINED_QUALITY, own.quality_ranking, &together);
    }
}

static int free_group(const struct service_document *document)
{
    for (int id = 1; id <= UINT8_MAX; id++)
        if (!document->groups[id].listed)
            return id;
    return -1;
}

static int add_object(struct inference *inference, const struct streams *streams, size_t object)
{
    struct service_document *document = inference->document;
    const struct stream *first = &streams->list[object], *end = streams->list + streams->count;
    const struct object_place *place = NULL;
    int group = -1;
    for (const struct stream *stream = first; stream < end; stream++) {
        const struct described_asset *asset = &inference->assets[entry_point_of(stream)];
        if (stream->object != object)
            continue;
        if (stream->parts.count != first->parts.count)
            return fail_with(inference->error, MMT_ERR_UNSUPPORTED,
                             "%s and %s are qualities of one object, but have %zu and %zu tracks; "
                             "expected one layout",
                             quote_text(inference->ids[entry_point_of(first)]).text,
                             quote_text(inference->ids[entry_point_of(stream)]).text,
                             first->parts.count, stream->parts.count);
        group = group < 0 ? asset->group : group;
        place = place ? place : asset->place;
    }
    if (group < 0 && (group = free_group(document)) < 0)
        return fail_with(inference->error, MMT_ERR_LIMIT, "over the limit of %d asset groups",
                         UINT8_MAX);
    if (!document->groups[group].listed)
        document->groups[group] = (struct described_group){.listed = true, .ready = true};
    for (const struct stream *stream = first; stream < end; stream++) {
        if (stream->object == object) {
            add_stream(inference, stream, (uint8_t)group);
            rank_quality(inference, streams, stream);
        }
    }
    infer_regions(inference, entry_point_of(first), (uint8_t)group, place);
    return MMT_OK;
}

static int check_places(const struct inference *inference, const struct streams *streams)
{
    for (size_t i = 0; i < inference->count; i++) {
        const struct described_asset *element = inference->elements[i];
        bool is_object = false;
        for (size_t j = 0; j < streams->count; j++)
            is_object |= inference->elements[entry_point_of(&streams->list[j])] == element;
        if (element && element->place && !is_object)
            return document_fail(inference->error, inference->document, element->place->line,
                                 "<object>: %s is not a V3C or AVS point cloud stream; expected "
                                 "one, or a <group> with regions",
                                 quote_text(element->id).text);
    }
    return MMT_OK;
}

int infer_objects(struct inference *inference)
{
    struct streams streams = {inference_take(inference, inference->count, sizeof *streams.list), 0};
    if (!streams.list)
        return fail_memory(inference->error);
    for (size_t i = 0; i < inference->count; i++) {
        if (!track_is_entry_point(inference->tracks[i]))
            continue;
        struct stream *stream = &streams.list[streams.count];
        object_find_parts(&stream->parts, inference->tracks, inference->count, i);
        stream->object = streams.count++;
    }
    join_qualities(inference, &streams);
    int status = check_places(inference, &streams);
    for (size_t i = 0; i < streams.count && status >= 0; i++)
        if (streams.list[i].object == i)
            status = add_object(inference, &streams, i);
    rank_playout_groups(inference);
    return status < 0 || !streams.count ? status : settle_regions(inference);
}
