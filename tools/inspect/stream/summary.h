/* Puts a finished inspection into a report. */
#ifndef TOOLS_INSPECT_STREAM_SUMMARY_H
#define TOOLS_INSPECT_STREAM_SUMMARY_H

#include "tools/cli/describe.h"
#include "tools/inspect/report/report.h"
#include "tools/inspect/stream/inspection.h"

/* The messages of a report. They point into the inspection, and the report into them. */
struct decoding {
    struct arena arena;
    bool timestamps_shown; /* one table of those is enough for the tree */
};

void summarise_flows(struct report_node *root, const struct inspection *inspection,
                     struct decoding *decoding);
void summarise_faults(struct report_node *root, const struct inspection *inspection);

/* What those are made of. */
void summarise_catalogue(struct report_node *parent, const struct catalogue *catalogue,
                         struct decoding *decoding);

/* The mean interval, and the shortest and longest, if the thing happened twice. */
void summarise_interval(struct report_node *parent, const struct cadence *cadence);

/* Gives it as the tree shows it, such as "frame 12, 0.400 s". */
struct phrase summarise_place(struct report_node *parent, struct place place);

#endif
