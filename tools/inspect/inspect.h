/* What the inspectors of the different kinds of SOURCE share. */
#ifndef TOOLS_INSPECT_INSPECT_H
#define TOOLS_INSPECT_INSPECT_H

#include "tools/cli/options.h"
#include "tools/inspect/report/report.h"

struct inspect_options {
    struct common_options common;
    bool json, xml, check;
    mmt_address flow;
    mmt_time timeout; /* negative if it was not given */
};

static inline report_printer *printer_of(const struct inspect_options *options)
{
    return options->json ? report_print_json : options->xml ? report_print_xml : report_print_tree;
}

/* An inspector prints its report and returns the exit status. */
int inspect_stream(const struct inspect_options *options);
int inspect_manifest(const struct inspect_options *options);
int inspect_file(const struct inspect_options *options);

/* The --stats of a file or manifest. */
int inspect_write_faults(const struct inspect_options *options, uint64_t faults, mmt_error *error);

/* Whether it is a regular file that starts with a box, whatever its name. */
bool is_box_file(const char *path);

#endif
