#include "common/isobmff/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/isobmff/file_index.h"
#include "common/isobmff/sample_table.h"
#include "common/isobmff/traf.h"

enum {
    /* Shared descriptions are repeated for each sample, so side data may outgrow its file. */
    SIDE_BYTES_PER_FILE_BYTE = 64
};

/* A track's samples come from its sample table first, then from its fragments. */
struct track_walk {
    struct track_summary summary;
    bool table_opened;
    size_t trafs_opened;
    struct timeline timeline;
    struct table_walk table;
    struct traf_walk fragment;
    struct buffer traf;
    struct side_walk side;
};

struct mp4_reader {
    char *path;
    struct input input;
    struct file_index index;
    struct track_walk *walks;
};

/* What is left of the work that a file of its size may cause. */
struct allowance {
    uint64_t samples;
    uint64_t side_bytes;
};

static int read_auxiliary(void *input, uint64_t position, void *out, size_t size, mmt_error *error)
{
    return input_read(input, position, out, size, error);
}

static int open_table(struct mp4_reader *reader, const struct indexed_track *indexed,
                      struct track_walk *walk, mmt_error *error)
{
    walk->table_opened = true;
    walk->trafs_opened = 0;
    walk->timeline = (struct timeline){0};
    walk->table = (struct table_walk){
        .track = indexed->track, .side = &walk->side, .timeline = &walk->timeline};
    walk->fragment = (struct traf_walk){
        .track = indexed->track, .side = &walk->side, .timeline = &walk->timeline};
    struct auxiliary_source source = {read_auxiliary, &reader->input, 0};
    return table_open(&walk->table, indexed->stbl, &source, error);
}

static int open_fragment(struct mp4_reader *reader, const struct traf_place *place,
                         struct track_walk *walk, mmt_error *error)
{
    struct auxiliary_source source = {read_auxiliary, &reader->input, place->base};
    int status = input_load(&reader->input, place->position, place->size, &walk->traf, error);
    if (status == MMT_OK)
        status = traf_open(&walk->fragment, buffer_bytes(&walk->traf), &source, error);
    if (place->pssh_size)
        walk->side.pssh =
            (struct bytes){reader->index.pssh.data + place->pssh_at, place->pssh_size};
    return status;
}

static int next_sample(struct mp4_reader *reader, size_t track, mmt_sample *sample,
                       mmt_error *error)
{
    const struct indexed_track *indexed = file_index_track(&reader->index, track);
    const struct traf_place *places = (const struct traf_place *)indexed->trafs.data;
    struct track_walk *walk = &reader->walks[track];
    int status = walk->table_opened ? MMT_OK : open_table(reader, indexed, walk, error);
    if (status == MMT_OK)
        status = table_next(&walk->table, sample, error);
    while (status == 0 && (status = traf_next(&walk->fragment, sample, error)) == 0 &&
           walk->trafs_opened < indexed->trafs.size / sizeof *places)
        status = open_fragment(reader, &places[walk->trafs_opened++], walk, error);
    /* A walk that failed may be half open, so it ends there. */
    if (status < 0) {
        walk->table.done = walk->table.count;
        walk->fragment = (struct traf_walk){0};
        walk->trafs_opened = indexed->trafs.size / sizeof *places;
    }
    return status;
}

static int check_sample(const struct mp4_reader *reader, const mmt_track *track,
                        const mmt_sample *sample, struct allowance *allowance, mmt_error *error)
{
    uint64_t size = reader->input.size;
    if (track->external)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "its media is in an external file; save the movie as self-contained");
    if (sample->position > size || sample->size > size - sample->position)
        return fail_with(error, MMT_ERR_FORMAT,
                         "the file is truncated: it ends at byte %" PRIu64
                         ", but the sample has %" PRIu32 " bytes at byte %" PRIu64,
                         size, sample->size, sample->position);
    if (allowance->samples == 0)
        return fail_with(error, MMT_ERR_LIMIT, "the file claims more samples than it has bytes");
    if (sample->side_data_size > allowance->side_bytes)
        return fail_with(error, MMT_ERR_LIMIT,
                         "the side data is over %d times the size of the file",
                         SIDE_BYTES_PER_FILE_BYTE);
    allowance->samples--;
    allowance->side_bytes -= sample->side_data_size;
    return MMT_OK;
}

static int survey_track(struct mp4_reader *reader, size_t track, struct allowance *allowance,
                        mmt_error *error)
{
    struct track_summary *summary = &reader->walks[track].summary;
    const mmt_track *described = mp4_reader_track(reader, track);
    mmt_sample sample;
    int status;
    while ((status = next_sample(reader, track, &sample, error)) > 0 &&
           (status = check_sample(reader, described, &sample, allowance, error)) == MMT_OK) {
        if (summary->samples++ == 0)
            summary->start = sample.decode_time;
        summary->bytes += sample.size;
        summary->end = sample.decode_time + sample.duration;
    }
    mp4_reader_rewind(reader, track);
    if (status < 0)
        return fail_within(error, status, "track %zu, sample %" PRIu64, track + 1,
                           summary->samples + 1);
    return MMT_OK;
}

static int open_file(struct mp4_reader *reader, const char *path, mmt_error *error)
{
    int status;
    if ((status = input_open(&reader->input, path, error)) < 0 ||
        (status = input_check_format(&reader->input, error)) < 0 ||
        (status = file_index_build(&reader->index, &reader->input, error)) < 0)
        return status;
    size_t count = file_index_count(&reader->index);
    if (!count)
        return fail_with(error, MMT_ERR_FORMAT, "the file has no media track");
    reader->path = strdup(path);
    reader->walks = calloc(count, sizeof *reader->walks);
    if (!reader->path || !reader->walks)
        return fail_memory(error);
    struct allowance allowance = {reader->input.size,
                                  reader->input.size * SIDE_BYTES_PER_FILE_BYTE};
    for (size_t track = 0; status == MMT_OK && track < count; track++)
        status = survey_track(reader, track, &allowance, error);
    return status;
}

int mp4_reader_open(struct mp4_reader **reader, const char *path, mmt_error *error)
{
    *reader = calloc(1, sizeof **reader);
    int status = *reader ? open_file(*reader, path, error) : fail_memory(error);
    if (status == MMT_OK)
        return MMT_OK;
    mp4_reader_close(*reader);
    *reader = NULL;
    return fail_within(error, status, "%s", path);
}

void mp4_reader_close(struct mp4_reader *reader)
{
    if (!reader)
        return;
    for (size_t i = 0; reader->walks && i < file_index_count(&reader->index); i++) {
        buffer_free(&reader->walks[i].traf);
        side_walk_free(&reader->walks[i].side);
    }
    file_index_free(&reader->index);
    input_close(&reader->input);
    free(reader->walks);
    free(reader->path);
    free(reader);
}

size_t mp4_reader_track_count(const struct mp4_reader *reader)
{
    return file_index_count(&reader->index);
}

const mmt_track *mp4_reader_track(const struct mp4_reader *reader, size_t track)
{
    return file_index_track(&reader->index, track)->track;
}

struct track_summary mp4_reader_summary(const struct mp4_reader *reader, size_t track)
{
    return reader->walks[track].summary;
}

int mp4_reader_next(struct mp4_reader *reader, size_t track, mmt_sample *sample, mmt_error *error)
{
    int status = next_sample(reader, track, sample, error);
    return status < 0 ? fail_within(error, status, "%s", reader->path) : status;
}

void mp4_reader_rewind(struct mp4_reader *reader, size_t track)
{
    reader->walks[track].table_opened = false;
}

int mp4_reader_read(struct mp4_reader *reader, uint64_t position, const struct iovec *parts,
                    int count, mmt_error *error)
{
    int status = input_read_parts(&reader->input, position, parts, count, error);
    return status < 0 ? fail_within(error, status, "%s", reader->path) : MMT_OK;
}
