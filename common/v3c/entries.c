#include "common/v3c/entries.h"

#include "common/v3c/boxes.h"

enum {
    RESOLUTION_72_DPI = 0x480000,
    DEPTH_COLOUR = 0x18,
};

/* Those that the group starts with, and then the one that it uses, if that came earlier. */
static size_t list_parameter_sets(const struct group_reader *group, struct stored_unit *sets)
{
    size_t count = 0;
    for (; count < group->set_count; count++)
        sets[count].unit = buffer_bytes(&group->set_units[group->set_ids[count]]);
    if (!memchr(group->set_ids, group->active->id, count))
        sets[count++].unit = buffer_bytes(&group->set_units[group->active->id]);
    return count;
}

void v3c_write_atlas_entry(struct buffer *out, const struct atlas_entry *entry)
{
    struct stored_unit sets[V3C_SET_IDS];
    struct v3c_configuration configuration = {
        .length_size_minus_one = (uint8_t)(entry->precision - 1),
        .parameter_sets = sets,
        .num_of_v3c_parameter_sets = entry->group ? list_parameter_sets(entry->group, sets) : 0};
    size_t start = volumetric_entry_begin(out, entry->type, "V3C Coding");
    described_box_write(out, &v3cc_box, &configuration);
    if (entry->unit_header)
        described_box_write(out, &vunt_box, &(struct v3c_unit_header){*entry->unit_header});
    box_end(out, start);
}

static void write_scheme(struct buffer *out, uint32_t unit_header)
{
    size_t rinf = box_begin(out, "rinf");
    box_put(out, fourcc("frma"), bytes_of_text("hev1"));
    size_t schm = box_begin_full(out, "schm", 0, 0);
    buffer_u32(out, fourcc("vvvc"));
    buffer_u32(out, 0); /* scheme_version */
    box_end(out, schm);
    size_t schi = box_begin(out, "schi");
    described_box_write(out, &vunt_box, &(struct v3c_unit_header){unit_header});
    box_end(out, schi);
    box_end(out, rinf);
}

void v3c_write_video_entry(struct buffer *out, const struct hevc_state *video, uint32_t unit_header)
{
    size_t start = box_begin(out, "resv");
    buffer_put_zeros(out, 6);
    buffer_u16(out, 1); /* data_reference_index */
    buffer_put_zeros(out, 16);
    buffer_u16(out, video->first.width);
    buffer_u16(out, video->first.height);
    buffer_u32(out, RESOLUTION_72_DPI);
    buffer_u32(out, RESOLUTION_72_DPI);
    buffer_u32(out, 0);
    buffer_u16(out, 1);        /* frame_count */
    buffer_put_zeros(out, 32); /* compressorname */
    buffer_u16(out, DEPTH_COLOUR);
    buffer_u16(out, UINT16_MAX);
    hevc_write_configuration(out, video);
    write_scheme(out, unit_header);
    box_end(out, start);
}
