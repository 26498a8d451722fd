/* The samples of timed metadata tracks, whose layout their sample entry settles. */
#ifndef COMMON_BOXES_SAMPLES_H
#define COMMON_BOXES_SAMPLES_H

#include "common/boxes/boxes.h"
#include "common/text/xml_file.h"

/* What a sample entry says of its samples: the first member of every sample's struct. */
struct sample_layout {
    size_t count; /* of regions, viewpoint sets or viewing spaces */
    bool dynamic_range_flag, depth_included_flag, last_byte_sent;
    uint8_t viewpoint_idc;
    bool viewpoint_switch_flag;
    bool static_vr_space_flag;
    const void *entry; /* its body */
};

struct sample_format {
    const struct syntax *syntax; /* one of the sample_... descriptions */
    struct sample_layout layout;
};

/* False unless this is a timed metadata entry with the boxes that it needs. It points into `entry`.
 */
bool sample_format_of(const struct syntax_item *entry, struct sample_format *format);

/* A sample that is zeroed but for its layout, or NULL. */
void *sample_new(const struct sample_format *format, struct arena *arena);

/* Each makes a sample in `arena`. One that was read must fill `bytes`, and points into them. */
int sample_read(const struct sample_format *format, struct bytes bytes, struct arena *arena,
                const void **sample, mmt_error *error);
int sample_from_xml(const struct sample_format *format, const xmlNode *element, struct arena *arena,
                    const void **sample, mmt_error *error);

/* Appends a sample that one of the above made. */
int sample_write(const struct sample_format *format, const void *sample, struct buffer *output,
                 mmt_error *error);

#endif
