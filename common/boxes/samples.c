#include "common/boxes/samples.h"

#include "common/boxes/overlays.h"
#include "common/boxes/point_cloud.h"
#include "common/boxes/sphere_tracks.h"
#include "common/boxes/viewing_spaces.h"
#include "common/boxes/viewpoints.h"
#include "common/boxes/viewports.h"
#include "common/boxes/volumetric.h"
#include "common/syntax/binary.h"
#include "common/syntax/walk.h"
#include "common/syntax/xml.h"

static const struct {
    const struct syntax *entry, *sample;
    bool needs_rosc;
} formats[] = {
    {&entry_invo, &sample_invo, false}, {&entry_rcvp, &sample_rcvp, true},
    {&entry_ttsl, &sample_ttsl, true},  {&entry_srzm, &sample_srzm, true},
    {&entry_stmd, &sample_stmd, false}, {&entry_ocpc, &sample_ocpc, false},
    {&entry_dyvp, &sample_dyvp, false}, {&entry_tai_dyvp, &sample_tai_dyvp, false},
    {&entry_invp, &sample_invp, false}, {&entry_tai_invp, &sample_tai_invp, false},
    {&entry_dyol, &sample_dyol, false}, {&entry_vrsp, &sample_vrsp, false},
    {&entry_vshd, &sample_vshd, false}, {&entry_6vpt, &sample_6vpt, false},
    {&entry_avpt, &sample_avpt, false}, {&entry_dyvw, &sample_dyvw, false},
    {&entry_dyvg, &sample_dyvg, false}, {&entry_dyvm, &sample_dyvm, false},
    {&entry_apdy, &sample_apdy, false}, {&entry_avsp, &sample_avsp, false},
    {&entry_obdi, &sample_obdi, false},
};

static struct sample_layout layout_of(const struct syntax_item *entry,
                                      const struct sphere_region_config *config)
{
    const struct recommended_viewport_info *info = box_body_at(entry, "rvif", &box_rvif);
    const struct associated_viewpoint *viewpoint = box_body_at(entry, "avpo", &box_avpo);
    const struct text_location_entry *text = syntax_body(entry, &entry_ttsl);
    const struct object_centre_entry *centres = syntax_body(entry, &entry_ocpc);
    const struct vr_space_entry *space = syntax_body(entry, &entry_vrsp);
    const struct handled_spaces_entry *spaces = syntax_body(entry, &entry_vshd);
    return (struct sample_layout){
        .count = centres  ? centres->num_viewpoint_sets
                 : spaces ? spaces->num_viewing_space
                 : config ? config->num_regions
                          : 0,
        .dynamic_range_flag = config && config->dynamic_range_flag,
        .depth_included_flag = text && text->depth_included_flag,
        .last_byte_sent = centres && centres->last_byte_sent,
        .viewpoint_idc = info ? info->viewpoint_idc : 0,
        .viewpoint_switch_flag = viewpoint && viewpoint->viewpoint_switch_flag,
        .static_vr_space_flag = space && space->static_vr_space_flag,
        .entry = entry->body,
    };
}

bool sample_format_of(const struct syntax_item *entry, struct sample_format *format)
{
    const struct sphere_region_config *config = box_body_at(entry, "rosc", &box_rosc);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].entry == entry->syntax && (config || !formats[i].needs_rosc)) {
            *format = (struct sample_format){formats[i].sample, layout_of(entry, config)};
            return true;
        }
    }
    return false;
}

void *sample_new(const struct sample_format *format, struct arena *arena)
{
    struct sample_layout *sample = arena_take(arena, 1, format->syntax->size);
    if (sample)
        *sample = format->layout;
    return sample;
}

int sample_read(const struct sample_format *format, struct bytes bytes, struct arena *arena,
                const void **sample, mmt_error *error)
{
    void *made = sample_new(format, arena);
    if (!made)
        return syntax_fail_arena(error, arena);
    *sample = made;
    struct cursor input = cursor_over(bytes);
    int status = syntax_read(&box_codes, format->syntax, &input, arena, made, error);
    if (status == MMT_OK && input.left)
        return fail_with(error, MMT_ERR_FORMAT, "%s: %zu of its %zu bytes follow the last field",
                         format->syntax->name, input.left, bytes.size);
    return status;
}

int sample_from_xml(const struct sample_format *format, const xmlNode *element, struct arena *arena,
                    const void **sample, mmt_error *error)
{
    void *made = sample_new(format, arena);
    if (!made)
        return syntax_fail_arena(error, arena);
    *sample = made;
    return syntax_from_xml(&box_codes, format->syntax, element, arena, made, error);
}

int sample_write(const struct sample_format *format, const void *sample, struct buffer *output,
                 mmt_error *error)
{
    return syntax_write(&box_codes, format->syntax, sample, output, error);
}
