#include "common/isobmff/edit_list.h"
#include "common/isobmff/trak.h"

enum {
    ENABLED = 1,
    ENABLED_IN_MOVIE = 3,
    UNDETERMINED_LANGUAGE = 0x55C4,
};

void trak_write(struct buffer *out, const mmt_track *track, uint32_t id, uint32_t movie_timescale)
{
    size_t trak = box_begin(out, "trak");
    struct cursor children = cursor_over(buffer_bytes(&track->boxes));
    for (struct box box; box_next(&children, &box);) {
        if (box_is(&box, "mdia"))
            edit_list_write(out, track, movie_timescale);
        size_t from = (size_t)(box.whole.data - track->boxes.data);
        size_t to = out->size;
        buffer_put(out, box.whole.data, box.whole.size);
        if (track->id_at >= from && track->id_at < from + box.whole.size)
            buffer_patch32(out, to + track->id_at - from, id);
    }
    box_end(out, trak);
}

void trak_write_unity_matrix(struct buffer *out)
{
    static const uint32_t matrix[] = {0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000};
    for (size_t i = 0; i < COUNT_OF(matrix); i++)
        buffer_u32(out, matrix[i]);
}

void trak_write_data_references(struct buffer *out, uint32_t count)
{
    size_t dinf = box_begin(out, "dinf");
    size_t dref = box_begin_full(out, "dref", 0, 0);
    buffer_u32(out, count);
    for (uint32_t i = 0; i < count; i++)
        box_put_blank(out, "url ", 1, 0);
    box_end(out, dref);
    box_end(out, dinf);
}

void trak_write_empty_tables(struct buffer *out)
{
    box_put_blank(out, "stts", 0, 4);
    box_put_blank(out, "stsc", 0, 4);
    box_put_blank(out, "stsz", 0, 8);
    box_put_blank(out, "stco", 0, 4);
}

static void write_track_header(struct buffer *out, const struct trak_outline *outline)
{
    struct cursor picture = {0};
    if (outline->handler == fourcc("vide"))
        picture = cursor_over(outline->sample_entry);
    cursor_skip(&picture, BOX_HEADER_SIZE + VISUAL_ENTRY_WIDTH);

    uint32_t flags = outline->not_in_movie ? ENABLED : ENABLED_IN_MOVIE;
    size_t tkhd = box_begin_full(out, "tkhd", 0, outline->hinted_id ? 0 : flags);
    buffer_put_zeros(out, 8); /* times */
    buffer_u32(out, outline->id);
    buffer_put_zeros(out, 20); /* duration, layer, alternate_group */
    buffer_u16(out, outline->handler == fourcc("soun") ? 0x100 : 0); /* volume */
    buffer_u16(out, 0);
    trak_write_unity_matrix(out);
    buffer_u32(out, (uint32_t)cursor_u16(&picture) << 16); /* width */
    buffer_u32(out, (uint32_t)cursor_u16(&picture) << 16); /* height */
    box_end(out, tkhd);
}

static void write_media_information(struct buffer *out, const struct trak_outline *outline)
{
    size_t minf = box_begin(out, "minf");
    if (outline->media_header.size)
        buffer_put(out, outline->media_header.data, outline->media_header.size);
    else if (outline->handler == fourcc("vide"))
        box_put_blank(out, "vmhd", 1, 8);
    else if (outline->handler == fourcc("soun"))
        box_put_blank(out, "smhd", 0, 4);
    else if (outline->handler == fourcc("hint"))
        box_put_blank(out, "hmhd", 0, 16);
    else
        box_put_blank(out, outline->handler == fourcc("subt") ? "sthd" : "nmhd", 0, 0);
    trak_write_data_references(out, 1);

    size_t stbl = box_begin(out, "stbl");
    size_t stsd = box_begin_full(out, "stsd", 0, 0);
    uint32_t count = 0;
    struct cursor entries = cursor_over(outline->sample_entry);
    for (struct box entry; box_next(&entries, &entry);)
        count++;
    buffer_u32(out, count);
    buffer_put(out, outline->sample_entry.data, outline->sample_entry.size);
    box_end(out, stsd);
    trak_write_empty_tables(out);
    box_end(out, stbl);
    box_end(out, minf);
}

void trak_write_outline(struct buffer *out, const struct trak_outline *outline)
{
    size_t trak = box_begin(out, "trak");
    write_track_header(out, outline);
    if (outline->hinted_id) {
        size_t tref = box_begin(out, "tref");
        size_t hint = box_begin(out, "hint");
        buffer_u32(out, outline->hinted_id);
        box_end(out, hint);
        box_end(out, tref);
    } else if (outline->references.size) {
        box_put(out, fourcc("tref"), outline->references);
    }

    size_t mdia = box_begin(out, "mdia");
    size_t mdhd = box_begin_full(out, "mdhd", 0, 0);
    buffer_put_zeros(out, 8); /* times */
    buffer_u32(out, outline->timescale);
    buffer_u32(out, 0); /* duration */
    buffer_u16(out, UNDETERMINED_LANGUAGE);
    buffer_u16(out, 0);
    box_end(out, mdhd);

    size_t hdlr = box_begin_full(out, "hdlr", 0, 0);
    buffer_u32(out, 0);
    buffer_u32(out, outline->handler);
    buffer_put_zeros(out, 13); /* reserved, and an empty name */
    box_end(out, hdlr);

    write_media_information(out, outline);
    box_end(out, mdia);
    box_end(out, trak);
}
