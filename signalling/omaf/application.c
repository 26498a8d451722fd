#include "signalling/omaf/application.h"

#include "common/syntax/describe.h"

/* clang-format off */

static const char *const type_names[] = {
    NULL, "vrviewdependentsupportquery", "vrviewdependentsupportresponse",
    "vrviewportchangefeedback", "vrviewdependentassetinformation", "vrroiguide",
    "vr3daudioassetinformation",
};
static const char *const region_names[] = {
    NULL, "centre_on_sphere", "centre_on_frame", "viewport_on_sphere", "viewport_on_frame",
};
static const struct syntax_unit unit_vector = {.suffix = "_unit", .scale = 32767, .zero = 32768};

#define SELF struct omaf_support_query
static const struct syntax query_syntax = SYNTAX("query",
    UINT(hmd_hor_resolution, 16),
    UINT(hmd_ver_resolution, 16),
    UINT(hmd_hor_fov, 32, OPENING(360)),
    UINT(hmd_ver_fov, 32, OPENING(180)));
#undef SELF

#define SELF struct omaf_viewport_feedback
static const struct syntax viewport_syntax = SYNTAX("viewport",
    UINT(dirx, 16, RANGE(1, UINT16_MAX), .unit = &unit_vector),
    UINT(diry, 16, RANGE(1, UINT16_MAX), .unit = &unit_vector),
    UINT(dirz, 16, RANGE(1, UINT16_MAX), .unit = &unit_vector),
    UINT(last_processed_media_timestamp, 64, NTP));
#undef SELF

#define SELF struct omaf_asset_information
static const struct syntax asset_syntax = SYNTAX("asset",
    RESERVED_ONES(8),
    UINT(packet_id, 16, IN_HEX),
    NESTED(content_coverage, &content_coverage_syntax));
#undef SELF

#define SELF struct omaf_roi_guide
static const struct syntax guide_syntax = SYNTAX("guide",
    FLAG(guide_type),
    RESERVED_ONES(7),
    UINT(region_type, 8, NAMES(region_names)),
    IF(IS(region_type, OMAF_CENTRE_ON_SPHERE, OMAF_VIEWPORT_ON_SPHERE),
        UINT(guide_shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
        INLINE(region, &sphere_region_syntax, WITH(LITERAL(1), LITERAL(1)))),
    IF(IS(region_type, OMAF_CENTRE_ON_FRAME, OMAF_VIEWPORT_ON_FRAME),
        UINT(centre_x, 16),
        UINT(centre_y, 16),
        UINT(width, 16),
        UINT(height, 16)),
    UINT(guide_start, 32, NTP_SHORT),
    UINT(guide_duration, 32, MILLISECONDS));
#undef SELF

#define SELF struct omaf_application_message
const struct syntax omaf_application_message_syntax = SYNTAX("omaf_application_message",
    LENGTH("application_identifier_length", 8,
        REST_TEXT("application_identifier", application_identifier,
                  DEFAULT_TEXT(OMAF_APPLICATION_URN))),
    IF(IS_TEXT(application_identifier, OMAF_APPLICATION_URN),
        UINT(app_message_type, 8, NAMES(type_names)),
        IF(IS(app_message_type, OMAF_SUPPORT_QUERY),
            INLINE(query, &query_syntax)),
        IF(IS(app_message_type, OMAF_SUPPORT_RESPONSE),
            FLAG(view_dependent_support),
            RESERVED_ONES(7)),
        IF(IS(app_message_type, OMAF_VIEWPORT_FEEDBACK),
            INLINE(viewport, &viewport_syntax)),
        IF(IS(app_message_type, OMAF_ASSET_INFORMATION),
            INLINE(asset, &asset_syntax)),
        IF(IS(app_message_type, OMAF_ROI_GUIDE),
            INLINE(guide, &guide_syntax)),
        IF(IS(app_message_type, OMAF_AUDIO_INFORMATION),
            INLINE(audio, &audio_asset_information_syntax)),
        IF(NOT(IS(app_message_type, 1, 2, 3, 4, 5, 6)),
            REST_BYTES(payload))),
    ELSE(
        REST_BYTES(payload)));
#undef SELF
