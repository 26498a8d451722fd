#include "common/boxes/media_entries.h"

#include "common/boxes/describe.h"

enum {
    SOUND_VERSION_AT = 8,
    SOUND_FIELDS = 28,
};

/* ISO's own version 1 adds no fields. */
bool is_quicktime_sound(struct bytes body)
{
    if (body.size < SOUND_FIELDS)
        return false;
    unsigned version = load16(body.data + SOUND_VERSION_AT);
    return version == 2 || (version == 1 && !boxes_fill(body, SOUND_FIELDS));
}

/* clang-format off */

const struct syntax box_rinf = CONTAINER("restricted_scheme_info_box");
const struct syntax box_sinf = CONTAINER("protection_scheme_info_box");
const struct syntax box_schi = CONTAINER("scheme_information_box");
const struct syntax entry_wvtt = PLAIN_SAMPLE_ENTRY("wvtt_sample_entry");

#define SELF struct visual_entry
const struct syntax entry_visual = SAMPLE_ENTRY("visual_sample_entry",
    FIXED_BYTES(pre_defined, 16),
    UINT(width, 16),
    UINT(height, 16),
    UINT(horizresolution, 32, DEFAULT(0x480000)),
    UINT(vertresolution, 32, DEFAULT(0x480000)),
    RESERVED_ZEROS(32),
    UINT(frame_count, 16, DEFAULT(1)),
    UINT(compressorname_length, 8, DEFAULT(0)),
    FIXED_TEXT(compressorname, 31),
    UINT(depth, 16, DEFAULT(24)),
    SINT(colour_table, 16, DEFAULT(UINT64_MAX)));
#undef SELF

#define SELF struct audio_entry
#define SOUND(...) \
    UINT(entry_version, 16, __VA_ARGS__), \
    FIXED_BYTES(unused, 6), \
    UINT(channelcount, 16, DEFAULT(2)), \
    UINT(samplesize, 16, DEFAULT(16)), \
    FIXED_BYTES(pre_defined, 4), \
    UINT(samplerate, 32)

const struct syntax entry_audio = SAMPLE_ENTRY("audio_sample_entry",
    SOUND(RANGE(0, 1), CLOSED, DEFAULT(0)));

const struct syntax entry_quicktime_sound = SAMPLE_ENTRY("quicktime_sound_sample_entry",
    SOUND(RANGE(1, 2), CLOSED),
    IF(IS(entry_version, 1),
        FIXED_BYTES(extension, 16)),
    ELSE(
        FIXED_BYTES(extension, 36)));
#undef SELF

#define SELF struct xml_subtitle_entry
const struct syntax entry_stpp = SAMPLE_ENTRY("xml_subtitle_sample_entry",
    STRING(namespace),
    STRING(schema_location),
    STRING(auxiliary_mime_types));
#undef SELF

#define SELF struct mmt_hint_entry
const struct syntax entry_mmth = SAMPLE_ENTRY("mmt_hint_sample_entry",
    UINT(hinttrackversion, 16, DEFAULT(1)),
    UINT(highestcompatibleversion, 16, DEFAULT(1)),
    UINT(packet_id, 16),
    FLAG(has_mfus_flag),
    FLAG(is_timed),
    RESERVED_ZEROS(6));
#undef SELF

#define SELF struct scheme
const struct syntax box_frma = SYNTAX("original_format_box",
    FOURCC(data_format));

const struct syntax box_schm = SYNTAX("scheme_type_box", FULL,
    FOURCC(scheme_type),
    UINT(scheme_version, 32, DEFAULT(0)),
    IF(HAS_FLAGS(1),
        STRING(scheme_uri)));
#undef SELF

#define SELF struct box_text
const struct syntax box_vttc = SYNTAX("web_vtt_text_box",
    REST_TEXT("text", text, .optional = true));

const struct syntax box_mime = SYNTAX("mime_box", FULL,
    LAST_STRING(text, unterminated));
#undef SELF
