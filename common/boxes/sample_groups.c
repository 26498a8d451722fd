#include "common/boxes/sample_groups.h"

#include "common/boxes/describe.h"

static const char *const attribute_names[] = {"colour", "reflectance"};

static uint64_t is_described(const struct syntax_frame *frame)
{
    const struct group_descriptions *box = frame->item->body;
    return fourcc_is_one_of(box->grouping_type, "roig 2dsr icrr tmsh mcgl casg roll prol");
}

/* clang-format off */

#define SELF struct group_run
static const struct syntax group_run_syntax = SYNTAX("group_run",
    UINT(sample_count, 32),
    UINT(group_description_index, 32));
#undef SELF

#define SELF struct sample_to_group
const struct syntax box_sbgp = SYNTAX("sample_to_group_box", FULL_UP_TO(1),
    FOURCC(grouping_type),
    IF(VERSION,
        UINT(grouping_type_parameter, 32)),
    COUNTED(entries, entry_count, 32, "entry", &group_run_syntax));
#undef SELF

#define SELF struct group_description
#define BOX(m)       OUTER(struct group_descriptions, m)
#define IS_TYPE(...) ONE_OF(ARGUMENT(0), __VA_ARGS__)
static const struct syntax described_syntax = SYNTAX("description",
    IF(IS_TYPE(MMT_FOURCC('r', 'o', 'i', 'g')),
        INLINE(regions, &regions_of_interest_syntax)),
    IF(IS_TYPE(MMT_FOURCC('2', 'd', 's', 'r')),
        INLINE(rectangle, &object_rectangle_syntax)),
    IF(IS_TYPE(MMT_FOURCC('i', 'c', 'r', 'r')),
        INLINE(rectangle, &coded_region_syntax)),
    IF(IS_TYPE(MMT_FOURCC('t', 'm', 's', 'h')),
        INLINE(mesh, &tile_mesh_syntax)),
    IF(IS_TYPE(V3C_GROUP_LAYOUT),
        INLINE(layout, &v3c_group_layout_syntax)),
    IF(IS_TYPE(MMT_FOURCC('c', 'a', 's', 'g')),
        UINT(dependent_attr_type, 8, NAMES(attribute_names))),
    IF(IS_TYPE(MMT_FOURCC('r', 'o', 'l', 'l'), MMT_FOURCC('p', 'r', 'o', 'l')),
        SINT(roll_distance, 16)));

#define DESCRIPTION(...) \
    IF(COMPUTED(is_described), \
        SAME(&described_syntax, WITH(BOX(grouping_type)))), \
    ELSE( \
        NUMBERS(data, size, 8, __VA_ARGS__))

static const struct syntax description_syntax = SYNTAX("description",
    IF(BOTH(VERSION, NOT(BOX(default_length))),
        LENGTH("description_length", 32, DESCRIPTION(TO_END))),
    ELSE(
        DESCRIPTION(TIMES(BOX(default_length)))));
#undef SELF

#define SELF struct group_descriptions
const struct syntax box_sgpd = SYNTAX("sample_group_description_box", FULL_WITH(2, 1, 0),
    FOURCC(grouping_type),
    IF(VERSION,
        UINT(default_length, 32, DEFAULT(0))),
    IF(ONE_OF(VERSION, 2),
        UINT(default_group_description_index, 32, DEFAULT(0))),
    IF(EITHER(VERSION, COMPUTED(is_described)),
        COUNTED(entries, entry_count, 32, "description", &description_syntax)),
    ELSE(
        UINT(entry_count, 32),
        REST_BYTES(data)));
#undef SELF
