#include "signalling/base/descriptors.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct mpu_timestamp
static const struct syntax mpu_timestamp_syntax = SYNTAX("mpu_timestamp",
    UINT(mpu_sequence_number, 32),
    UINT(mpu_presentation_time, 64, NTP));
#undef SELF

#define SELF struct mpu_timestamp_descriptor
const struct syntax mpu_timestamp_descriptor_syntax = SYNTAX("mpu_timestamp_descriptor",
    LIST(mpus, mpu_count, "mpu", &mpu_timestamp_syntax, TO_END));
#undef SELF

#define SELF struct dependency_descriptor
const struct syntax dependency_descriptor_syntax = SYNTAX("dependency_descriptor",
    COUNT(num_dependencies, 8),
    LIST(dependencies, num_dependencies, "dependency", &asset_id_syntax));
#undef SELF

#define SELF struct asset_group_descriptor
const struct syntax asset_group_descriptor_syntax = SYNTAX("asset_group_descriptor",
    UINT(group_identification, 8),
    UINT(selection_level, 8));
#undef SELF

/* The argument of the next two is pts_offset_type. */
#define SELF struct access_unit_time
static const struct syntax access_unit_time_syntax = SYNTAX("access_unit_time",
    UINT(dts_pts_offset, 16),
    IF(ONE_OF(ARGUMENT(0), 2),
        UINT(pts_offset, 16)));
#undef SELF

#define SELF struct mpu_extended_timestamp
static const struct syntax mpu_extended_timestamp_syntax = SYNTAX("mpu_extended_timestamp",
    UINT(mpu_sequence_number, 32),
    UINT(mpu_presentation_time_leap_indicator, 2, DEFAULT(0)),
    RESERVED_ONES(6),
    UINT(mpu_decoding_time_offset, 16),
    COUNT(num_of_au, 8),
    LIST(access_units, num_of_au, "access_unit", &access_unit_time_syntax, WITH(ARGUMENT(0))));
#undef SELF

#define SELF struct mpu_extended_timestamp_descriptor
const struct syntax mpu_extended_timestamp_descriptor_syntax =
    SYNTAX("mpu_extended_timestamp_descriptor",
    RESERVED_ONES(5),
    UINT(pts_offset_type, 2, RANGE(0, 2)),
    FLAG(timescale_flag),
    IF(FIELD(timescale_flag),
        UINT(timescale, 32, RANGE(1, UINT32_MAX))),
    IF(IS(pts_offset_type, 1),
        UINT(default_pts_offset, 16)),
    LIST(mpus, mpu_count, "mpu", &mpu_extended_timestamp_syntax, TO_END,
         WITH(FIELD(pts_offset_type))));
#undef SELF
