/* The MPD descriptors of T/AI 109.1 9.2, T/AI 128.1 9.5 and OMAF 8.3 and 8.5, to write and check.
 */
#ifndef SIGNALLING_DASH_SCHEMES_H
#define SIGNALLING_DASH_SCHEMES_H

#include <stdbool.h>

#define DASH_NAMESPACE "urn:mpeg:dash:schema:mpd:2011"

enum dash_space {
    SPACE_IMS,  /* T/AI 109.1 */
    SPACE_PCCS, /* T/AI 128.1 */
    SPACE_OMAF,
    SPACE_OMAF2, /* its second edition */
    SPACE_COUNT,
};

struct dash_namespace {
    const char *prefix, *uri;
};
extern const struct dash_namespace dash_namespaces[SPACE_COUNT];

enum dash_level {
    AT_MPD = 1,
    AT_PERIOD = 2,
    AT_SET = 4,
    AT_REPRESENTATION = 8,
    AT_PRESELECTION = 16,
};

enum dash_property {
    PROPERTY_SUPPLEMENTAL,
    PROPERTY_ESSENTIAL,
    PROPERTY_EITHER,
    PROPERTY_VIEWPOINT, /* DASH's element of that name */
};

/* Its URI is `stem` or else that of its namespace, a colon and the suffix. */
struct dash_scheme {
    const char *suffix;
    const char *title; /* with its clause */
    enum dash_space space;
    enum dash_property property;
    unsigned levels;     /* where it may be */
    bool repeats;        /* one element may have several */
    bool may_have_value; /* @value */
    bool needs_value;
    const char *attribute; /* that it must have, in its namespace; or NULL */
    const char *element;   /* the same */
    const char *stem;
};

enum dash_scheme_name {
    TAI_PROJECTION,
    TAI_COVERAGE,
    TAI_VIEWPORT,
    TAI_VIEWPOINT,
    TAI_SPHERE_ZOOM,
    TAI_PICTURE_ZOOM,
    TAI_REGION_GROUP,
    V3C_COMPONENT,
    V3C_CONTENT,
    V3C_REGIONS,
    V3C_VIEWS,
    V3C_SPACES,
    V3C_HANDLING,
    TAI_CAMERA,
    AVS_COMPONENT,
    AVS_CONTENT,
    AVS_REGIONS,
    AVS_SLICES,
    AVS_OBJECTS,
    OMAF_PROJECTION,
    OMAF_PACKING,
    OMAF_COVERAGE,
    OMAF_SPHERE_QUALITY,
    OMAF_PICTURE_QUALITY,
    OMAF_FISHEYE,
    OMAF_ASSOCIATION,
    OMAF_VIEWPOINT,
    OMAF_OVERLAYS,
    OMAF_ENTITY_GROUPS,
    SCHEME_COUNT,
};
extern const struct dash_scheme dash_schemes[SCHEME_COUNT];

static inline const char *dash_scheme_stem(const struct dash_scheme *scheme)
{
    return scheme->stem ? scheme->stem : dash_namespaces[scheme->space].uri;
}

/* The name of the element that it is; of two, the supplemental one. */
const char *dash_property_name(enum dash_property property);

/* NULL if it is none of these. */
const struct dash_scheme *dash_scheme_of(const char *uri);

#endif
