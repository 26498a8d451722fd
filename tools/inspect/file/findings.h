/* The faults that --check finds in a file, and where they are. */
#ifndef TOOLS_INSPECT_FILE_FINDINGS_H
#define TOOLS_INSPECT_FILE_FINDINGS_H

#include "common/boxes/boxes.h"
#include "common/isobmff/box.h"
#include "tools/inspect/report/report.h"

/* A box, and the way to it. */
struct box_place {
    const struct box_place *parent; /* NULL at the top of the file */
    const struct syntax *family;
    const struct syntax_item *box;
    uint64_t offset;
};

/* Calls `visit` for each box directly inside `parent`. */
typedef void place_visitor(void *context, const struct box_place *place);
void place_visit_children(const struct box_place *parent, place_visitor *visit, void *context);

enum finding_kind {
    FINDING_SIZE,
    FINDING_FIELD,
    FINDING_CONTAINER,
    FINDING_MISSING,
    FINDING_REPEATED,
    FINDING_REFERENCE,
    FINDING_BRAND,
    FINDING_SAMPLE,
    FINDING_KINDS
};

/* Zeroed, it has none. */
struct findings {
    uint64_t counts[FINDING_KINDS], total;
    struct buffer listed;
    bool failed; /* memory ran out */
};

/* The text is safe to print. With no place, the fault is the whole file's. */
PRINTF_LIKE(4, 5)
void findings_add(struct findings *findings, enum finding_kind kind, const struct box_place *place,
                  const char *format, ...);
PRINTF_LIKE(5, 6)
void findings_add_at(struct findings *findings, enum finding_kind kind, const char *path,
                     uint64_t offset, const char *format, ...);

void findings_report(const struct findings *findings, struct report_node *check);
void findings_free(struct findings *findings);

#endif
