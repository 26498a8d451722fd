/* What only the program reads: captures and media files, on into `inspect`, and small text files.
 */
#include <stdio.h>

#include "common/capture/reader.h"
#include "tests/fuzz/fuzz.h"
#include "tools/inspect/inspect.h"
#include "tools/inspect/stream/summary.h"
#include "tools/trace/trace.h"

static void print_report(const struct inspection *inspection, report_printer *printer)
{
    struct report report;
    struct decoding decoding = {0};
    struct report_node *root = report_open(&report, &inspection->codes);
    summarise_flows(root, inspection, &decoding);
    summarise_faults(root, inspection);
    FILE *out = fopen("/dev/null", "w");
    require(out);
    if (!report.failed)
        printer(&report, out);
    fclose(out);
    report_close(&report);
    arena_free(&decoding.arena);
}

void fuzz_capture(struct bytes input)
{
    static report_printer *const printers[] = {report_print_tree, report_print_json,
                                               report_print_xml};
    struct capture_reader *reader;
    mmt_error error = {0};
    if (!succeeded(capture_reader_open(&reader, file_holding(input), &error), &error))
        return;
    struct inspection *inspection = inspection_new(NULL, &(mmt_address){0});
    mmt_datagrams datagram;
    mmt_time time;
    int status;
    while ((status = capture_reader_next(reader, &datagram, &time, &error)) > 0) {
        touch(datagram.data, datagram.size);
        inspection_input(
            inspection, &datagram,
            (struct place){capture_reader_frame(reader), inspection_clock(inspection, time)});
    }
    succeeded(status, &error);
    inspection_finish(inspection);
    print_report(inspection, printers[input.size % COUNT_OF(printers)]);
    inspection_free(inspection);
    capture_reader_close(reader);
}

/* It prints, so run.py closes its output. */
static void inspect_with(int (*inspect)(const struct inspect_options *), struct bytes input)
{
    char *path = (char *)file_holding(input);
    inspect(&(struct inspect_options){.common = {.operands = &path, .operand_count = 1},
                                      .json = input.size % 3 == 1,
                                      .xml = input.size % 3 == 2,
                                      .check = true});
}

void fuzz_inspect_file(struct bytes input)
{
    inspect_with(inspect_file, input);
}

void fuzz_manifest(struct bytes input)
{
    inspect_with(inspect_manifest, input);
}

/* A trace, or a list of code points. */
void fuzz_text(struct bytes input)
{
    struct trace trace = {0};
    mmt_error error = {0};
    if (succeeded(trace_parse(&trace, input, "input", &error), &error)) {
        mmt_pose pose = {0};
        for (mmt_time time = 0, next; time != MMT_NEVER; time = next) {
            next = trace_pose(&trace, time, &pose);
            require(next > time && pose.elevation >= -90 && pose.elevation <= 90);
        }
    }
    trace_free(&trace);

    mmt_codepoints *codepoints;
    if (succeeded(mmt_codepoints_new(&codepoints, input.data, input.size, &error), &error))
        mmt_codepoints_free(codepoints);
}
