/*
 * What immersive signalling means, in degrees and metres. Only the library makes these structs.
 * Later releases may add values to the enums, and fields to the structs that are marked "may grow".
 */
#ifndef MMTCAST_IMMERSIVE_H
#define MMTCAST_IMMERSIVE_H

#include "mmtcast/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Other ids and tags for the structures whose official ones are not public. */
typedef struct mmt_codepoints mmt_codepoints;

/* From lines of `name = value`, as docs/signalling.md lists them. The caller frees *codepoints. */
MMT_API int mmt_codepoints_new(mmt_codepoints **codepoints, const void *text, size_t size,
                               mmt_error *error);

MMT_API void mmt_codepoints_free(mmt_codepoints *codepoints);

enum mmt_projection {
    MMT_PROJECTION_NONE,
    MMT_PROJECTION_EQUIRECTANGULAR,
    MMT_PROJECTION_CUBEMAP,
    MMT_PROJECTION_FISHEYE,
    MMT_PROJECTION_OTHER,
};

enum mmt_stereo {
    MMT_STEREO_NONE,
    MMT_STEREO_TOP_BOTTOM,
    MMT_STEREO_SIDE_BY_SIDE,
    MMT_STEREO_OTHER,
};

enum mmt_shape {
    MMT_SHAPE_GREAT_CIRCLES,     /* like a viewport */
    MMT_SHAPE_AZIMUTH_ELEVATION, /* like a rectangle of an equirectangular picture */
};

/* A part of the sphere around a centre (OMAF 7.5.6). */
typedef struct mmt_sphere_region {
    enum mmt_shape shape;
    double azimuth, elevation, tilt;
    double azimuth_range, elevation_range;
} mmt_sphere_region;

/* Where a part of a decoded picture belongs in the projected one (OMAF 7.5.3). */
typedef struct mmt_packed_region {
    /* Left, top, width and height, as fractions of the whole picture, both views included. */
    double packed[4];
    double projected[4]; /* may wrap past the right edge of its view */
    uint8_t transform;   /* transform_type */
} mmt_packed_region;

/* T/AI 109.1 10.3.4 */
enum mmt_relation_type {
    MMT_RELATION_DEPENDENCY,
    MMT_RELATION_COMPOSITION,
    MMT_RELATION_EQUIVALENCE,
    MMT_RELATION_SIMILARITY,
    MMT_RELATION_COMBINED_QUALITY,
    MMT_RELATION_LIBRARY,
};

typedef struct mmt_relation {
    enum mmt_relation_type type;
    int32_t packet_id; /* of the other asset; -1 if the MP table does not list it */
    uint8_t own_level; /* selection level or combined quality ranking: the lower the sooner */
    uint8_t other_level;
} mmt_relation;

/* What an asset's descriptors say, in either dialect. May grow. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is public, and fixed */
typedef struct mmt_description {
    enum mmt_projection projection;
    enum mmt_stereo stereo;
    mmt_pose initial_orientation;
    const mmt_sphere_region *coverage;
    size_t coverage_count;
    const mmt_packed_region *packing; /* none if region-wise packing is not announced */
    size_t packing_count;
    bool rearranged;      /* region-wise packing has moved, cut or turned the projected picture */
    uint8_t quality;      /* OMAF's ranking of its best region: lower is better, 0 is unranked */
    bool has_head_limits; /* 3DoF+: the least and the most X, Y and Z */
    double head_min[3], head_max[3];

    int32_t volumetric_type; /* data_type of T/AI 109.1 table 39, or -1 */
    int32_t group;           /* its asset_group_id, or -1 */
    const mmt_relation *relations;
    size_t relation_count;

    int32_t camera; /* free view: its camera_id, or -1 */
    bool camera_is_virtual;
    double camera_position[3];

    bool has_viewpoint; /* it belongs to one of the places that a viewer can switch between */
    bool viewpoint_is_initial; /* the service names it as the one to start at */
    uint32_t viewpoint;
    double viewpoint_position[3];
    const char *viewpoint_label; /* valid UTF-8, from the stream; NULL without a viewpoint */

    uint64_t bit_rate; /* bits a second; 0 if it is not announced */
    bool on_demand;    /* it is sent only while some viewer needs it */
} mmt_description;

/* A region of a volumetric scene, in the content's own units; see mmt_receiver_locate. */
typedef struct mmt_cuboid {
    uint16_t id;
    uint16_t origin[3];
    uint16_t size[3];
} mmt_cuboid;

/* The components of one volumetric object (T/AI 109.1 10.3.3). May grow. */
typedef struct mmt_asset_group {
    uint8_t id;
    bool ready; /* all its components can be rendered */
    const mmt_cuboid *regions;
    size_t region_count;
} mmt_asset_group;

/* A guide: where the broadcaster suggests looking (T/AI 109.1 10.2.2, OMAF 9.3.2.6). May grow. */
typedef struct mmt_roi {
    mmt_time start;           /* a presentation time */
    mmt_time end;             /* MMT_NEVER: until the next guide starts */
    mmt_sphere_region region; /* its ranges are 0 if only a centre was given */
    bool exclusive;           /* nothing else should be shown */
    char text[256];           /* valid UTF-8, from the stream: never treat it as markup */
} mmt_roi;

enum mmt_text_anchor {
    MMT_TEXT_ON_SPHERE,
    MMT_TEXT_ON_VIEWPORT, /* wherever the viewer looks */
    MMT_TEXT_ON_ROI,
};

/* Where a region of a subtitle track is shown (OMAF 7.10, T/AI 109.1 8.2.1.6). May grow. */
typedef struct mmt_text_place {
    char region_id[256]; /* as the subtitles name it; valid UTF-8 */
    enum mmt_text_anchor anchor;
    double azimuth, elevation, tilt; /* of its centre on the sphere */
    bool interpolate;                /* it moves there evenly from its place before */
    double depth;                    /* as a share of the sphere's radius; 0 if it is not given */
    double disparity_share;          /* on the viewport: of a view's width, or else in pixels */
    int32_t disparity_pixels;
    uint8_t roi_id; /* on an ROI: which of those in the video's `roid` box */
} mmt_text_place;

#ifdef __cplusplus
}
#endif

#endif
