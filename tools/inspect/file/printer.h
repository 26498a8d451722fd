/* Prints a report one record at a time, so that memory does not grow with the file. */
#ifndef TOOLS_INSPECT_FILE_PRINTER_H
#define TOOLS_INSPECT_FILE_PRINTER_H

#include "tools/inspect/inspect.h"

struct printer {
    const struct inspect_options *options;
    struct report record;
    bool in_list, list_is_empty;
};

void printer_start(struct printer *printer, const struct inspect_options *options, uint64_t size);

/* Later records go in the list with this name; with NULL each stands under its own name. */
void printer_list(struct printer *printer, const char *name);

/* Gives an object to fill, which printer_put prints and frees. */
struct report_node *printer_record(struct printer *printer, const char *name);
int printer_put(struct printer *printer, mmt_error *error);

/* Adds a value to the record: whole in JSON and XML, and in a tree with long lists cut short. */
void printer_structure(struct printer *printer, const char *name, const struct syntax *syntax,
                       const void *value);

static inline bool printer_is_tree(const struct printer *printer)
{
    return !printer->options->json && !printer->options->xml;
}

int printer_finish(struct printer *printer, mmt_error *error);

#endif
