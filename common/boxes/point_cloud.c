#include "common/boxes/point_cloud.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_pccc =
    FULL_BOX_OF("avspcc_configuration_box", struct avspcc_configuration, &pccc_syntax);
const struct syntax box_acif =
    FULL_BOX_OF("avspcc_component_info_box", struct avspcc_component_info, &acif_syntax);
const struct syntax box_apsr =
    FULL_BOX_OF("pcc_3d_spatial_region_box", struct avspcc_spatial_regions, &apsr_syntax);
const struct syntax box_apai =
    FULL_BOX_OF("avspcc_alternative_info_box", struct avspcc_alternative_info, &apai_syntax);
const struct syntax group_apag =
    FULL_BOX_OF("avspcc_alternative_track_group_box", struct v3c_ranked_group, &potg_syntax);
const struct syntax entry_obdi = PLAIN_SAMPLE_ENTRY("object_info_sample_entry");

#define SELF struct ranked_entity_group
const struct syntax group_apae = ENTITY_GROUP("avspcc_alternative_entity_to_group_box",
    INLINE(ranking, &v3c_ranking_syntax));
#undef SELF

#define SELF struct slice_entry
const struct syntax entry_apsl = SYNTAX("avspcc_slice_sample_entry",
    SAME(&volumetric_entry_syntax),
    INLINE(slices, &avspcc_slice_entry_syntax),
    BOXES(volumetric.entry.boxes));
#undef SELF

#define SELF struct slice_mapping
static const struct syntax slice_mapping_syntax = SYNTAX("slice_mapping",
    COUNTED_NUMBERS(slice_id, num_slices, 16, 16));

const struct syntax box_apsi =
    FULL_BOX_OF("avspcc_slice_info_property", SELF, &slice_mapping_syntax);
#undef SELF

#define SELF struct alternative_property
const struct syntax box_apap = SYNTAX("avspcc_alternative_info_property", FULL,
    FLAG(multi_alternative_bitstream_flag),
    RESERVED_ZEROS(7),
    UINT(alternate_group, 16, RANGE(1, UINT16_MAX)),
    IF(NOT(FIELD(multi_alternative_bitstream_flag)),
        INLINE(ranking, &v3c_ranking_syntax)));
#undef SELF

#define SELF struct pcc_regions_entry
const struct syntax entry_apdy = SAMPLE_ENTRY("dynamic_avspcc_spatial_info_sample_entry",
    FLAG(saliency_info_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(saliency_info_flag),
        UINT(default_saliency_level, 8)));
#undef SELF

#define SELF struct pcc_region_update
static const struct syntax region_update_syntax = SYNTAX("region_update",
    FLAG(region_updates_flag),
    FLAG(saliency_flag),
    FLAG(slice_flag),
    FLAG(coordinate_flag),
    FLAG(dimensions_included_flag),
    RESERVED_ZEROS(3),
    IF(FIELD(region_updates_flag),
        UINT_AS("3d_region_id", region.region_id, 16),
        IF(FIELD(coordinate_flag),
            INLINE(region, &spatial_anchor_syntax),
            IF(FIELD(dimensions_included_flag),
                INLINE(region, &spatial_cuboid_syntax))),
        IF(FIELD(saliency_flag),
            UINT(saliency_level, 8)),
        IF(FIELD(slice_flag),
            INLINE(slices, &slice_mapping_syntax))));
#undef SELF

#define SELF struct pcc_regions_sample
const struct syntax sample_apdy = SYNTAX("dynamic_pcc_spatial_region_sample",
    COUNTED(regions, num_region, 16, "region", &region_update_syntax));
#undef SELF

#define SELF struct priority_entry
const struct syntax entry_avsp = SAMPLE_ENTRY("priority_info_sample_entry",
    STRING(description));
#undef SELF

#define SELF struct priority_sample
const struct syntax sample_avsp = SYNTAX("priority_info_sample",
    AT_END(empty),
    IF(NOT(FIELD(empty)),
        UINT(priority, 8)));
#undef SELF

#define SELF struct object_info
static const struct syntax object_info_syntax = SYNTAX("object_info",
    UINT(object_info_id, 16),
    FLAG(object_oid_flag),
    FLAG(object_spatial_info_flag),
    FLAG(object_slice_info_flag),
    RESERVED_ZEROS(5),
    IF(FIELD(object_oid_flag),
        STRING(object_oid)),
    ELSE(
        STRING(object_label)),
    IF(FIELD(object_spatial_info_flag),
        INLINE(region, &spatial_anchor_syntax),
        INLINE(region, &spatial_cuboid_syntax)),
    IF(FIELD(object_slice_info_flag),
        INLINE(slices, &slice_mapping_syntax)));
#undef SELF

#define SELF struct object_list
const struct syntax box_objt = SYNTAX("object_box", FULL,
    COUNTED(objects, num_objects, 16, "object", &object_info_syntax));
#undef SELF

#define SELF struct object_update
static const struct syntax object_update_syntax = SYNTAX("object_update",
    FLAG(object_canceled_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(object_canceled_flag),
        UINT(ref_object_info_id, 16)),
    ELSE(
        INLINE(object, &object_info_syntax)));
#undef SELF

#define SELF struct object_sample
const struct syntax sample_obdi = SYNTAX("object_info_sample",
    COUNTED(updates, num_object_update, 16, "object", &object_update_syntax));
#undef SELF

#define SELF struct acquisition_run
static const struct syntax acquisition_run_syntax = SYNTAX("acquisition_run",
    UINT(sample_count, 32),
    SINT(sample_offset, 32));
#undef SELF

/* The text has nothing after the flag, which would leave the box short of a whole byte. */
#define SELF struct acquisition_times
const struct syntax box_atts = SYNTAX("acquisition_timestamp_box", FULL,
    FLAG(initial_timestamp_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(initial_timestamp_flag),
        UINT(initial_acquisition_time, 64)),
    COUNTED(entries, entry_count, 32, "entry", &acquisition_run_syntax));
#undef SELF
