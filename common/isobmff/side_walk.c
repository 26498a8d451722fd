#include "common/isobmff/side_walk.h"

/* Parts of sample_flags (8.8.3.1). */
enum {
    DEPENDENCY_SHIFT = 20,
    DEPENDENCY_BITS = 0xFF << DEPENDENCY_SHIFT,
    DEPENDS_ON_BITS = 3 << 24,
    DEPENDS_ON_OTHERS = 1 << 24,
    PADDING_SHIFT = 17,
};

/* Returns 1 with a blank table, or 0 if the kind has one already. */
static int add_table(struct side_walk *walk, const struct side_kind *kind,
                     struct side_table **table, mmt_error *error)
{
    for (size_t i = 0; i < walk->table_count; i++) {
        if (side_kind_equal(&walk->tables[i].kind, kind))
            return 0;
    }
    if (walk->table_count == SIDE_MAX_KINDS)
        return fail_with(
            error, MMT_ERR_LIMIT,
            "there are more than %u kinds of sample group, sub-sample and auxiliary data",
            SIDE_MAX_KINDS);
    *table = &walk->tables[walk->table_count++];
    memset(*table, 0, sizeof **table);
    (*table)->kind = *kind;
    return 1;
}

static int open_group(struct side_walk *walk, struct bytes sbgp, mmt_error *error)
{
    struct full_box box = full_box_of(sbgp);
    struct side_kind kind = {.type = SIDE_GROUP, .subtype = cursor_u32(&box.fields)};
    if (box.version == 1) {
        kind.flags = SIDE_HAS_PARAMETER;
        kind.parameter = cursor_u32(&box.fields);
    }
    struct bytes runs = cursor_take(&box.fields, (uint64_t)cursor_u32(&box.fields) * 8);
    if (box.fields.overrun)
        return fail_box(error, "sbgp");
    struct side_table *table;
    int status = add_table(walk, &kind, &table, error);
    if (status > 0) {
        table->group.runs = cursor_over(runs);
        table->group.track_default = track_default_group(walk->track, kind.subtype);
    }
    return status;
}

/* Gives a fragment's own descriptions to the groups of their type. */
static int open_descriptions(struct side_walk *walk, struct bytes sgpd, mmt_error *error)
{
    struct descriptions local;
    if (!descriptions_read(&local, sgpd))
        return fail_box(error, "sgpd");
    int status = descriptions_index(&local, &walk->offsets, error);
    bool mapped = false;
    for (size_t i = 0; status == MMT_OK && i < walk->table_count; i++) {
        struct side_table *table = &walk->tables[i];
        if (table->kind.type == SIDE_GROUP && table->kind.subtype == local.grouping_type) {
            table->group.local = local;
            mapped = true;
        }
    }
    if (status < 0 || mapped || !local.default_index)
        return status;
    struct side_table *table;
    status =
        add_table(walk, &(struct side_kind){.type = SIDE_GROUP, .subtype = local.grouping_type},
                  &table, error);
    if (status > 0)
        table->group.local = local;
    return status;
}

static void find_next_subsamples(struct subsample_walk *walk)
{
    if (!walk->entries_left) {
        walk->next_sample = 0;
        return;
    }
    walk->entries_left--;
    uint32_t delta = cursor_u32(&walk->entries);
    walk->next_sample += delta ? delta : 1;
}

static int open_subsamples(struct side_walk *walk, struct bytes subs, mmt_error *error)
{
    struct full_box box = full_box_of(subs);
    struct side_table *table;
    int status = add_table(walk, &(struct side_kind){.type = SIDE_SUBSAMPLES, .flags = box.flags},
                           &table, error);
    if (status > 0) {
        table->subsamples.wide = box.version == 1;
        table->subsamples.entries_left = cursor_u32(&box.fields);
        table->subsamples.entries = box.fields;
        find_next_subsamples(&table->subsamples);
    }
    return status;
}

static int open_auxiliary(struct side_walk *walk, struct bytes saiz, struct bytes boxes,
                          mmt_error *error)
{
    struct side_kind kind;
    struct auxiliary_walk auxiliary;
    int status = auxiliary_open(&auxiliary, &kind, saiz, boxes, error);
    if (status < 0)
        return status;
    if (auxiliary_is_encryption(&kind, walk->track)) {
        encryption_set_auxiliary(&walk->encryption, &auxiliary);
        return MMT_OK;
    }
    struct side_table *table;
    status = add_table(walk, &kind, &table, error);
    if (status > 0)
        table->auxiliary = auxiliary;
    return status;
}

int side_walk_open(struct side_walk *walk, struct bytes boxes, bool in_fragment,
                   const mmt_track *track, const struct auxiliary_source *source, mmt_error *error)
{
    walk->track = track;
    walk->source = *source;
    walk->in_fragment = in_fragment;
    walk->samples_done = walk->table_count = 0;
    walk->dependencies = walk->priorities = (struct cursor){0};
    walk->padding = walk->pssh = (struct bytes){0};
    buffer_clear(&walk->offsets);

    int status = encryption_open(&walk->encryption, box_find(boxes, "senc"), error);
    size_t auxiliary_boxes = 0;
    struct box box;
    for (struct cursor rest = cursor_over(boxes); status >= 0 && box_next(&rest, &box);) {
        struct cursor fields = full_box_of(box.body).fields;
        if (box_is(&box, "sbgp")) {
            status = open_group(walk, box.body, error);
        } else if (box_is(&box, "subs")) {
            status = open_subsamples(walk, box.body, error);
        } else if (box_is(&box, "saiz") && auxiliary_boxes++ <= SIDE_MAX_KINDS) {
            status = open_auxiliary(walk, box.body, boxes, error);
        } else if (box_is(&box, "sdtp")) {
            walk->dependencies = fields;
        } else if (box_is(&box, "stdp")) {
            walk->priorities = fields;
        } else if (box_is(&box, "padb")) {
            cursor_skip(&fields, 4);
            walk->padding = cursor_rest(&fields);
        }
    }
    struct cursor rest = cursor_over(boxes);
    while (in_fragment && status >= 0 && box_next_of(&rest, "sgpd", &box))
        status = open_descriptions(walk, box.body, error);
    return status < 0 ? status : MMT_OK;
}

void side_walk_free(struct side_walk *walk)
{
    buffer_free(&walk->offsets);
    buffer_free(&walk->records);
}

/* False for a sample that the `sbgp` does not reach. */
static bool next_group_index(struct group_walk *group, uint32_t *index)
{
    while (!group->left && group->runs.left) {
        group->left = cursor_u32(&group->runs);
        group->index = cursor_u32(&group->runs);
    }
    if (!group->left)
        return false;
    group->left--;
    *index = group->index;
    return true;
}

static int put_group(struct side_walk *walk, struct side_table *table, mmt_sample *sample,
                     uint8_t *iv_size, mmt_error *error)
{
    struct group_walk *group = &table->group;
    uint32_t index = group->local.default_index;
    if (!next_group_index(group, &index)) {
        if (!index)
            return MMT_OK;
        /* Writers differ on whether a fragment's default index has the base added. */
        if (index <= group->local.count)
            index |= GROUP_LOCAL_BASE;
    }
    if (!index && !group->track_default)
        return MMT_OK;

    bool local = index > GROUP_LOCAL_BASE;
    if (local && !walk->in_fragment)
        return fail_with(error, MMT_ERR_LIMIT, "a sample group has more than %u descriptions",
                         GROUP_LOCAL_BASE);
    if (local && index - GROUP_LOCAL_BASE > group->local.count)
        return fail_with(error, MMT_ERR_FORMAT, "a `%s` sample group has no description",
                         fourcc_text(table->kind.subtype).text);
    struct bytes description = {0};
    if (local)
        description = descriptions_get(&group->local, &walk->offsets, index - GROUP_LOCAL_BASE);

    size_t record = side_record_begin(&walk->records, &table->kind);
    buffer_u32(&walk->records, local ? GROUP_DESCRIBED_HERE : index);
    buffer_put(&walk->records, description.data, description.size);
    box_end(&walk->records, record);

    if (table->kind.subtype == fourcc("seig"))
        *iv_size = local ? seig_iv_size(description)
                         : encryption_iv_size(walk->track, sample->entry_index, index);
    /* Players start at these, but in fragments they go by the flags alone. */
    if (table->kind.subtype == fourcc("rap ") && index && !walk->in_fragment)
        sample->flags &= ~MMT_SAMPLE_NON_SYNC;
    return MMT_OK;
}

static int put_subsamples(struct side_walk *walk, struct side_table *table, mmt_error *error)
{
    struct subsample_walk *subsamples = &table->subsamples;
    if (subsamples->next_sample != walk->samples_done + 1)
        return MMT_OK;
    struct cursor *entries = &subsamples->entries;
    size_t record = side_record_begin(&walk->records, &table->kind);
    for (uint16_t left = cursor_u16(entries); left && !entries->overrun; left--) {
        buffer_u32(&walk->records, subsamples->wide ? cursor_u32(entries) : cursor_u16(entries));
        struct bytes rest = cursor_take(entries, SUBSAMPLE_SIZE - 4);
        buffer_put(&walk->records, rest.data, rest.size);
    }
    box_end(&walk->records, record);
    find_next_subsamples(subsamples);
    return entries->overrun ? fail_box(error, "subs") : MMT_OK;
}

static int put_auxiliary(struct side_walk *walk, struct side_table *table, uint32_t run,
                         mmt_error *error)
{
    uint8_t data[UINT8_MAX];
    int size = auxiliary_next(&table->auxiliary, &walk->source, run, data, error);
    if (size > 0)
        side_record_put(&walk->records, &table->kind, (struct bytes){data, (size_t)size});
    return size;
}

static void fold_into_flags(struct side_walk *walk, mmt_sample *sample)
{
    uint32_t dependencies = (uint32_t)cursor_u8(&walk->dependencies) << DEPENDENCY_SHIFT;
    /* In a fragment, players take a sample that depends on others for no sync sample. */
    if (!(sample->flags & MMT_SAMPLE_NON_SYNC) &&
        (dependencies & DEPENDS_ON_BITS) == DEPENDS_ON_OTHERS)
        dependencies &= ~(uint32_t)DEPENDS_ON_BITS;
    if (!(sample->flags & DEPENDENCY_BITS))
        sample->flags |= dependencies;
    sample->flags |= cursor_u16(&walk->priorities);
    if (walk->samples_done / 2 < walk->padding.size) {
        uint32_t pair = walk->padding.data[walk->samples_done / 2];
        sample->flags |= ((walk->samples_done % 2 ? pair : pair >> 4) & 7) << PADDING_SHIFT;
    }
}

int side_walk_next(struct side_walk *walk, uint32_t run, mmt_sample *sample, mmt_error *error)
{
    struct buffer *records = &walk->records;
    buffer_clear(records);
    uint8_t iv_size = encryption_iv_size(walk->track, sample->entry_index,
                                         track_default_group(walk->track, fourcc("seig")));
    int status = MMT_OK;
    for (size_t i = 0; status >= 0 && i < walk->table_count && records->size <= SIDE_MAX_SIZE;
         i++) {
        struct side_table *table = &walk->tables[i];
        if (table->kind.type == SIDE_GROUP)
            status = put_group(walk, table, sample, &iv_size, error);
        else if (table->kind.type == SIDE_SUBSAMPLES)
            status = put_subsamples(walk, table, error);
        else
            status = put_auxiliary(walk, table, run, error);
    }
    if (status >= 0)
        status = encryption_next(&walk->encryption, &walk->source, run, iv_size, records, error);
    if (status < 0)
        return status;
    if (records->size > SIDE_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "a sample's side data is above the limit of %u MiB",
                         SIDE_MAX_SIZE >> 20);
    if (walk->pssh.size)
        side_record_put(records, &(struct side_kind){.type = SIDE_PROTECTION}, walk->pssh);
    if (records->failed)
        return fail_memory(error);

    fold_into_flags(walk, sample);
    sample->side_data = records->size ? records->data : NULL;
    sample->side_data_size = (uint32_t)records->size;
    walk->pssh.size = 0;
    walk->samples_done++;
    return MMT_OK;
}
