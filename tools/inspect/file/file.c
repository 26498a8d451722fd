/* `inspect` on an MP4, MOV, MPU or HEIF file: one top-level box at a time, and never the media. */
#include <inttypes.h>
#include <sys/stat.h>

#include "common/isobmff/input.h"
#include "common/isobmff/limits.h"
#include "tools/cli/console.h"
#include "tools/inspect/file/tracks.h"

#define LARGEST_OTHER_BOX ((uint64_t)1 << 20)
#define BOX_MEMORY        ((size_t)1 << 30)

/* The types that stay in memory, since later boxes refer to them. */
#define KEPT_TYPES "ftyp moov meta"

struct loaded_box {
    struct buffer bytes;
    struct arena arena;
    struct syntax_item box;
};

struct file_visit {
    struct input input;
    struct printer printer;
    struct file_check check;
    struct loaded_box passing, kept[3];
    uint32_t overrun; /* the type of a box that runs past the end of the file */
};

bool is_box_file(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) /* opening a pipe would disturb it */
        return false;
    struct input input;
    bool is_boxes =
        input_open(&input, path, NULL) == MMT_OK && input_check_format(&input, NULL) == MMT_OK;
    input_close(&input);
    return is_boxes;
}

/* Gives 1 and the box's type and size, or 0 where no more can be told apart. */
static int read_header(struct file_visit *visit, uint64_t at, uint32_t *type, uint64_t *size,
                       mmt_error *error)
{
    uint8_t header[BOX_LARGE_HEADER_SIZE] = {0};
    uint64_t left = visit->input.size - at;
    int status = input_read(&visit->input, at, header,
                            left < sizeof header ? (size_t)left : sizeof header, error);
    if (status < 0)
        return status;
    uint32_t plain = load32(header);
    uint64_t least = plain == 1 ? BOX_LARGE_HEADER_SIZE : BOX_HEADER_SIZE;
    *type = load32(header + 4);
    *size = plain == 1 ? load64(header + 8) : plain ? plain : left;
    struct findings *findings = &visit->check.findings;
    if (left < least)
        findings_add_at(findings, FINDING_SIZE, "", at, "%" PRIu64 " bytes follow the last box",
                        left);
    else if (*size < least || *size > left)
        findings_add_at(findings, FINDING_SIZE, fourcc_text(*type).text, at,
                        "its size is %" PRIu64 ", but %" PRIu64 " bytes are left", *size, left);
    if (left >= least && *size > left)
        visit->overrun = *type;
    return left >= least && *size >= least;
}

static bool is_loaded(uint32_t type, uint64_t size)
{
    return !fourcc_is_one_of(type, "mdat imda free skip wide") &&
           (size <= LARGEST_OTHER_BOX || fourcc_is_one_of(type, "moov moof meta mfra sidx"));
}

/* One that is malformed is left without a description, and with its `fault`. */
static int load(struct file_visit *visit, struct loaded_box *loaded, const struct box_place *place,
                uint64_t size, mmt_error *error)
{
    uint32_t type = loaded->box.id;
    if (size > MOOV_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "the `%s` at byte %" PRIu64 " is above the limit of %u MiB",
                         fourcc_text(type).text, place->offset, MOOV_MAX_SIZE >> 20);
    int status = input_load(&visit->input, place->offset, (size_t)size, &loaded->bytes, error);
    if (status < 0)
        return status;
    mmt_error cause;
    loaded->arena.limit = BOX_MEMORY;
    arena_reset(&loaded->arena);
    status =
        box_read(&box_family, buffer_bytes(&loaded->bytes), &loaded->arena, &loaded->box, &cause);
    if (status == MMT_OK)
        return MMT_OK;
    loaded->box = (struct syntax_item){
        .id = type, .fault = arena_copy(&loaded->arena, bytes_of_text(cause.message))};
    if (status == MMT_ERR_FORMAT && loaded->box.fault)
        return MMT_OK;
    return fail_with(error, status, "the `%s` at byte %" PRIu64 ": %s", fourcc_text(type).text,
                     place->offset, cause.message);
}

static int show(struct file_visit *visit, const struct box_place *place, uint64_t size,
                bool was_read, mmt_error *error)
{
    const struct syntax_item *box = place->box;
    struct fourcc_text type = fourcc_text(box->id);
    struct report_node *record = printer_record(&visit->printer, "box");
    report_phrase(record, "type", type.text);
    report_count(record, "offset", place->offset);
    report_count(record, "size", size);
    report_title(record, "%s%s%s, %" PRIu64 " bytes at %" PRIu64, type.text, box->syntax ? " " : "",
                 box->syntax ? box->syntax->name : "", size, place->offset);
    if (!box->syntax && box->fault)
        report_phrase(record, "fault", box->fault);
    else if (was_read)
        printer_structure(&visit->printer, "content", &box_family, box);
    return printer_put(&visit->printer, error);
}

static int visit_box(struct file_visit *visit, uint32_t type, uint64_t at, uint64_t size,
                     mmt_error *error)
{
    struct file_check *check = &visit->check;
    struct box_place *firsts[] = {&check->ftyp, &check->moov, &check->meta};
    struct loaded_box *loaded = &visit->passing;
    struct box_place passing, *place = &passing;
    for (size_t i = 0; i < COUNT_OF(firsts); i++) {
        if (type == fourcc(&KEPT_TYPES[5 * i]) && !firsts[i]->box) {
            loaded = &visit->kept[i];
            place = firsts[i];
        }
    }
    loaded->box = (struct syntax_item){.id = type};
    *place = (struct box_place){NULL, &box_family, &loaded->box, at};
    bool is_read = size <= visit->input.size - at && is_loaded(type, size);
    int status = is_read ? load(visit, loaded, place, size, error) : MMT_OK;
    if (status < 0)
        return status;

    check_structure(check, place);
    if (place == &check->moov)
        check_movie(check, place);
    else if (type == fourcc("moof"))
        check_fragment(check, place);
    return show(visit, place, size, is_read, error);
}

/* Some writers overstate the size of `mdat`, which does no harm while every sample is there. */
static bool is_truncated(const struct file_visit *visit)
{
    const struct file_check *check = &visit->check;
    return visit->overrun && (visit->overrun != fourcc("mdat") || !check->moov.box ||
                              check->findings.counts[FINDING_SAMPLE]);
}

static int visit_file(struct file_visit *visit, const char *path, mmt_error *error)
{
    struct file_check *check = &visit->check;
    int status = MMT_OK;
    printer_list(&visit->printer, "boxes");
    for (uint64_t at = 0, size; at < check->size; at += size) {
        uint32_t type;
        status = read_header(visit, at, &type, &size, error);
        if (status <= 0 || (status = visit_box(visit, type, at, size, error)) < 0 ||
            size > check->size - at)
            break;
    }
    if (status < 0)
        return status;
    if (check->meta.box)
        check_items(check, &check->meta);
    check_brands(check);

    printer_list(&visit->printer, "samples");
    if (check->moov.box && (status = inspect_tracks(path, &visit->printer, check, error)) < 0)
        return status;
    printer_list(&visit->printer, NULL);
    if (!visit->printer.options->check)
        return is_truncated(visit)
                   ? fail_with(error, MMT_ERR_FORMAT,
                               "it is truncated: it ends at byte %" PRIu64 ", within `%s`",
                               check->size, fourcc_text(visit->overrun).text)
                   : MMT_OK;
    findings_report(&check->findings, printer_record(&visit->printer, "check"));
    return printer_put(&visit->printer, error);
}

static void unload(struct loaded_box *loaded)
{
    buffer_free(&loaded->bytes);
    arena_free(&loaded->arena);
}

int inspect_file(const struct inspect_options *options)
{
    const char *path = options->common.operands[0];
    struct file_visit visit = {0};
    mmt_error error;
    int status = input_open(&visit.input, path, &error);
    if (status == MMT_OK) {
        visit.check.size = visit.input.size;
        printer_start(&visit.printer, options, visit.input.size);
        status = visit_file(&visit, path, &error);
        int finished = printer_finish(&visit.printer, status < 0 ? NULL : &error);
        status = status < 0 ? status : finished;
    }
    uint64_t faults = visit.check.findings.total;
    input_close(&visit.input);
    file_check_free(&visit.check);
    unload(&visit.passing);
    for (size_t i = 0; i < COUNT_OF(visit.kept); i++)
        unload(&visit.kept[i]);
    status = status < 0 ? fail_within(&error, status, "%s", path)
                        : inspect_write_faults(options, faults, &error);
    if (status < 0) {
        say_error("%s", error.message);
        return EXIT_FAILED;
    }
    if (faults && !options->check)
        say("%" PRIu64 " fault%s found; --check says where", faults, faults > 1 ? "s" : "");
    return faults && options->check ? EXIT_LOSS : EXIT_DONE;
}
