#include "signalling/omaf/audio.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct audio_language
static const struct syntax language_syntax = SYNTAX("language",
    TEXT(language, 8));
#undef SELF

#define SELF struct audio_preselection
static const struct syntax preselection_syntax = SYNTAX("preselection",
    UINT(preselection_id, 8),
    FLAG(interactivity_enabled),
    FLAG(language_present),
    FLAG(accessibility_role_present),
    FLAG(label_present),
    RESERVED_ONES(4),
    IF(FIELD(language_present),
        COUNT_MINUS1(num_languages, 8),
        LIST(languages, num_languages, "language", &language_syntax)),
    IF(FIELD(accessibility_role_present),
        IF(FIELD(language_present),
            NUMBERS(accessibility, accessibility_count, 8, TIMES(FIELD(num_languages)))),
        ELSE(
            NUMBERS(accessibility, accessibility_count, 8, TIMES(LITERAL(1)))),
        UINT(role, 8)),
    IF(FIELD(label_present),
        TEXT(label, 8)),
    IF(OUTER(struct audio_asset, multi_stream_info_present),
        COUNT(num_preselection_aux_streams, 8),
        NUMBERS(aux_stream_id, num_preselection_aux_streams, 8)));
#undef SELF

#define SELF struct auxiliary_stream
static const struct syntax auxiliary_stream_syntax = SYNTAX("auxiliary_stream",
    RESERVED_ONES(1),
    UINT(auxiliary_stream_id, 7));
#undef SELF

#define SELF struct audio_asset
static const struct syntax audio_asset_syntax = SYNTAX("audio_asset",
    TEXT(asset_id, 32),
    FOURCC(codec_code),
    UINT(profile_level_indication, 8),
    COUNT(num_preselections, 8),
    UINT(channel_configuration, 6, RANGE(1, 19)),
    FLAG(multi_stream_info_present),
    RESERVED_ONES(1),
    LIST(preselections, num_preselections, "preselection", &preselection_syntax),
    IF(FIELD(multi_stream_info_present),
        FLAG(this_is_main_stream),
        UINT(this_stream_id, 7),
        RESERVED_ONES(1),
        UINT(bundle_id, 7),
        IF(FIELD(this_is_main_stream),
            RESERVED_ONES(1),
            COUNT(num_auxiliary_streams, 7),
            LIST(auxiliary_streams, num_auxiliary_streams, "auxiliary_stream",
                 &auxiliary_stream_syntax))));
#undef SELF

#define SELF struct audio_asset_information
const struct syntax audio_asset_information_syntax = SYNTAX("audio_asset_information",
    COUNT(number_of_assets, 8),
    LIST(assets, number_of_assets, "asset", &audio_asset_syntax));
#undef SELF
