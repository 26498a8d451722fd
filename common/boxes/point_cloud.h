/* AVS point clouds in files: T/AI 128.1 clause 7. */
#ifndef COMMON_BOXES_POINT_CLOUD_H
#define COMMON_BOXES_POINT_CLOUD_H

#include "common/avspcc/boxes.h"
#include "common/boxes/volumetric.h"

/* Each has for its body the struct of common/avspcc. */
extern const struct syntax box_pccc, box_acif, box_apsr, box_apai;

/* A struct v3c_ranked_group and a struct ranked_entity_group, whose fields they share. */
extern const struct syntax group_apag, group_apae;

struct slice_entry {
    struct volumetric_entry volumetric;
    struct avspcc_slice_entry slices;
};
extern const struct syntax entry_apsl;

/* SliceMapping. */
struct slice_mapping {
    const uint16_t *slice_id;
    size_t num_slices;
};
extern const struct syntax box_apsi;

struct alternative_property {
    bool multi_alternative_bitstream_flag;
    uint16_t alternate_group;
    struct v3c_ranked_group ranking;
    uint8_t odd_bits;
};
extern const struct syntax box_apap;

struct pcc_regions_entry {
    struct sample_entry entry; /* holds an `apsr` */
    bool saliency_info_flag;
    uint8_t default_saliency_level;
    uint8_t odd_bits;
};

struct pcc_region_update {
    bool region_updates_flag, saliency_flag, slice_flag, coordinate_flag, dimensions_included_flag;
    struct spatial_region region;
    uint8_t saliency_level;
    struct slice_mapping slices;
    uint8_t odd_bits;
};

struct pcc_regions_sample {
    struct sample_layout layout;
    const struct pcc_region_update *regions;
    size_t num_region;
};
extern const struct syntax entry_apdy, sample_apdy;

struct priority_entry {
    struct sample_entry entry;
    struct bytes description;
};

struct priority_sample {
    struct sample_layout layout;
    bool empty;
    uint8_t priority;
};
extern const struct syntax entry_avsp, sample_avsp;

/* ObjectInfoStruct. */
struct object_info {
    uint16_t object_info_id;
    bool object_oid_flag, object_spatial_info_flag, object_slice_info_flag;
    struct bytes object_oid, object_label;
    struct spatial_region region; /* without an id */
    struct slice_mapping slices;
    uint8_t odd_bits;
};

struct object_list {
    const struct object_info *objects;
    size_t num_objects;
};
extern const struct syntax box_objt;

struct object_update {
    bool object_canceled_flag;
    uint16_t ref_object_info_id;
    struct object_info object;
    uint8_t odd_bits;
};

struct object_sample {
    struct sample_layout layout;
    const struct object_update *updates;
    size_t num_object_update;
};
extern const struct syntax entry_obdi, sample_obdi;

struct acquisition_run {
    uint32_t sample_count;
    int32_t sample_offset;
};

struct acquisition_times {
    bool initial_timestamp_flag;
    uint64_t initial_acquisition_time;
    const struct acquisition_run *entries;
    size_t entry_count;
    uint8_t odd_bits;
};
extern const struct syntax box_atts;

#endif
