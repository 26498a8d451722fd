#include "tools/inspect/file/tracks.h"

#include <inttypes.h>

#include "common/boxes/samples.h"
#include "common/boxes/subsamples.h"
#include "common/isobmff/reader.h"
#include "common/isobmff/side_data.h"
#include "common/isobmff/track.h"
#include "common/syntax/binary.h"
#include "common/syntax/check.h"
#include "common/text/utf8.h"
#include "tools/cli/console.h"

enum {
    SAMPLES_IN_TREE = 8,
    MOST_PARAMETERS = 64, /* distinct ones, of a track */
    PARAMETERS_AT = 6,
};

struct track_visit {
    struct mp4_reader *reader;
    const mmt_track *track;
    struct printer *printer;
    struct findings *findings;
    struct arena entry_arena, sample_arena;
    struct buffer data;
    struct syntax_item entry;
    uint32_t entry_index;
    mmt_sample sample;
    uint64_t number, metadata_samples;
    char path[64];
    uint64_t parameters[MOST_PARAMETERS]; /* flags and value */
    size_t parameter_count;
};

/* A malformed entry, which is found elsewhere, is left without a description. */
static void select_entry(struct track_visit *visit, uint32_t index)
{
    if (index == visit->entry_index)
        return;
    struct bytes bytes = {0};
    bytes.data = mmt_track_sample_entry(visit->track, index, &bytes.size);
    visit->entry_index = index;
    arena_reset(&visit->entry_arena);
    if (!bytes.data ||
        box_read(&sample_entry_family, bytes, &visit->entry_arena, &visit->entry, NULL) < 0)
        visit->entry = (struct syntax_item){0};
}

static void note_field(void *context, const char *path, const char *problem)
{
    struct track_visit *visit = context;
    findings_add_at(visit->findings, FINDING_FIELD, visit->path, visit->sample.position, "%s %s",
                    path, problem);
}

static struct report_node *start_record(struct track_visit *visit, const char *name)
{
    struct report_node *record = printer_record(visit->printer, name);
    report_count(record, "track_id", track_id(visit->track));
    report_count(record, "number", visit->number);
    return record;
}

static int show_metadata(struct track_visit *visit, const struct sample_format *format,
                         mmt_error *error)
{
    const mmt_sample *sample = &visit->sample;
    buffer_clear(&visit->data);
    struct iovec part = {buffer_extend(&visit->data, sample->size), sample->size};
    int status = visit->data.failed ? fail_memory(error)
                 : sample->size ? mp4_reader_read(visit->reader, sample->position, &part, 1, error)
                                : MMT_OK;
    if (status < 0)
        return status;

    const void *value;
    mmt_error fault;
    bool sound = sample_read(format, buffer_bytes(&visit->data), &visit->sample_arena, &value,
                             &fault) == MMT_OK;
    if (sound)
        syntax_check(&box_codes, format->syntax, value, note_field, visit);
    else
        findings_add_at(visit->findings, FINDING_SAMPLE, visit->path, sample->position, "%s",
                        fault.message);
    if (visit->metadata_samples++ >= SAMPLES_IN_TREE && printer_is_tree(visit->printer))
        return MMT_OK;

    double timescale = mmt_track_timescale(visit->track);
    double time = (double)(sample->decode_time + sample->composition_offset) / timescale;
    struct report_node *record = start_record(visit, "sample");
    report_real(record, "time", time);
    report_real(record, "duration", sample->duration / timescale);
    report_count(record, "offset", sample->position);
    report_count(record, "size", sample->size);
    report_title(record, "%s at %.3f s: %s", visit->path, time, format->syntax->name);
    if (sound)
        printer_structure(visit->printer, format->syntax->name, format->syntax, value);
    else
        report_phrase(record, "fault", fault.message);
    return printer_put(visit->printer, error);
}

/* Each distinct value is shown once, at the first sample that has it. */
static int show_parameters(struct track_visit *visit, const struct syntax *syntax, uint32_t flags,
                           const uint8_t *bytes, mmt_error *error)
{
    uint64_t key = (uint64_t)flags << 32 | load32(bytes);
    for (size_t i = 0; i < visit->parameter_count; i++)
        if (visit->parameters[i] == key)
            return MMT_OK;
    struct subsample_parameters value = {.flags = flags};
    struct cursor input = cursor_over((struct bytes){bytes, 4});
    if (visit->parameter_count == MOST_PARAMETERS ||
        syntax_read(NULL, syntax, &input, &visit->sample_arena, &value, NULL) < 0)
        return MMT_OK;
    visit->parameters[visit->parameter_count++] = key;
    syntax_check(NULL, syntax, &value, note_field, visit);

    struct report_node *record = start_record(visit, "sample");
    report_count(record, "flags", flags);
    report_count(record, "codec_specific_parameters", load32(bytes));
    report_title(record, "%s: %s", visit->path, syntax->name);
    printer_structure(visit->printer, syntax->name, syntax, &value);
    return printer_put(visit->printer, error);
}

static int show_subsamples(struct track_visit *visit, mmt_error *error)
{
    struct cursor records = cursor_over(sample_side_data(&visit->sample));
    struct side_record record;
    int status = MMT_OK;
    while (status == MMT_OK && side_record_next(&records, &record)) {
        const struct syntax *syntax = record.kind.type == SIDE_SUBSAMPLES
                                          ? subsample_syntax_of(&visit->entry, record.kind.flags)
                                          : NULL;
        for (size_t at = 0;
             syntax && status == MMT_OK && at + SUBSAMPLE_SIZE <= record.payload.size;
             at += SUBSAMPLE_SIZE)
            status = show_parameters(visit, syntax, record.kind.flags,
                                     record.payload.data + at + PARAMETERS_AT, error);
    }
    return status;
}

static int visit_samples(struct track_visit *visit, size_t index, mmt_error *error)
{
    int status;
    while ((status = mp4_reader_next(visit->reader, index, &visit->sample, error)) > 0) {
        struct sample_format format;
        snprintf(visit->path, sizeof visit->path, "track %" PRIu32 ", sample %" PRIu64,
                 track_id(visit->track), ++visit->number);
        select_entry(visit, visit->sample.entry_index ? visit->sample.entry_index : 1);
        arena_reset(&visit->sample_arena);
        status = sample_format_of(&visit->entry, &format) ? show_metadata(visit, &format, error)
                                                          : show_subsamples(visit, error);
        if (status < 0)
            return status;
    }
    if (status < 0 || visit->metadata_samples <= SAMPLES_IN_TREE ||
        !printer_is_tree(visit->printer))
        return status;
    report_title(printer_record(visit->printer, "more"),
                 "track %" PRIu32 ": … %" PRIu64 " more samples", track_id(visit->track),
                 visit->metadata_samples - SAMPLES_IN_TREE);
    return printer_put(visit->printer, error);
}

/* The reader's messages start with the file's name, which the report has no need of. */
static const char *without_name(const char *message, const char *path)
{
    size_t size = strlen(path);
    return strncmp(message, path, size) == 0 && message[size] == ':' ? message + size + 2 : message;
}

int inspect_tracks(const char *path, struct printer *printer, struct file_check *check,
                   mmt_error *error)
{
    struct mp4_reader *reader;
    mmt_error cause;
    int status = mp4_reader_open(&reader, path, &cause);
    if (status < 0) {
        const char *why = without_name(cause.message, path);
        if (status == MMT_ERR_FORMAT)
            findings_add(&check->findings, FINDING_SAMPLE, &check->moov, "%s",
                         utf8_is_plain(bytes_of_text(why)) ? why : quote_text(why).text);
        if (status != MMT_ERR_FORMAT || !printer->options->check)
            say_warning("the samples were not looked at: %s", why);
        return MMT_OK;
    }
    for (size_t i = 0; i < mp4_reader_track_count(reader) && status == MMT_OK; i++) {
        struct track_visit visit = {.reader = reader,
                                    .track = mp4_reader_track(reader, i),
                                    .printer = printer,
                                    .findings = &check->findings};
        status = visit_samples(&visit, i, error);
        arena_free(&visit.entry_arena);
        arena_free(&visit.sample_arena);
        buffer_free(&visit.data);
    }
    mp4_reader_close(reader);
    return status;
}
