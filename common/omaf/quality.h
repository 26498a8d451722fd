/* OMAF's quality rankings, of regions on the sphere (7.8.2) and in the picture (7.8.3). */
#ifndef COMMON_OMAF_QUALITY_H
#define COMMON_OMAF_QUALITY_H

#include "common/omaf/sphere.h"

/* With remaining_area_flag the last region has no place: it is what the others leave. */
struct quality_region {
    uint8_t quality_ranking; /* lower is better; 0 is undefined */
    uint8_t view_idc;
    uint16_t orig_width, orig_height;
    struct sphere_region sphere_region;                            /* on the sphere */
    uint16_t left_offset, top_offset, region_width, region_height; /* in the picture */
    uint8_t odd_bits;
};

struct quality_ranking {
    uint8_t region_definition_type; /* on the sphere */
    bool remaining_area_flag;
    bool view_idc_presence_flag;
    bool quality_ranking_local_flag;
    uint8_t quality_type;
    uint8_t default_view_idc;
    const struct quality_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};

/* SphereRegionQualityRankingStruct and 2DRegionQualityRankingStruct. */
extern const struct syntax sphere_quality_ranking_syntax;
extern const struct syntax picture_quality_ranking_syntax;

#endif
