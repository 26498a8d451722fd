/* The verdict of --check in a report. */
#include <inttypes.h>
#include <stdlib.h>

#include "common/net/address.h"
#include "tools/inspect/stream/summary.h"

static int compare_faults(const void *a, const void *b)
{
    const struct fault *x = a, *y = b;
    if (x->place.time != y->place.time)
        return x->place.time < y->place.time ? -1 : 1;
    if (x->place.frame != y->place.frame)
        return x->place.frame < y->place.frame ? -1 : 1;
    return x->kind != y->kind ? (int)x->kind - (int)y->kind : strcmp(x->text, y->text);
}

static void summarise_fault(struct report_node *list, const struct fault *fault)
{
    struct report_node *node = report_object(list, "fault");
    struct address_text flow = address_format(&fault->flow->survey.destination);
    char packet_id[32] = "";
    report_phrase(node, "kind", fault_name(fault->kind));
    struct phrase place = summarise_place(node, fault->place);
    report_phrase(node, "flow", flow.text);
    if (fault->packet_id != NO_PACKET_ID) {
        report_count(node, "packet_id", (uint64_t)fault->packet_id);
        snprintf(packet_id, sizeof packet_id, ", packet_id 0x%04X", (unsigned)fault->packet_id);
    }
    report_phrase(node, "text", fault->text);
    report_title(node, "%s, %s%s: %s", place.text, flow.text, packet_id, fault->text);
}

void summarise_faults(struct report_node *root, const struct inspection *inspection)
{
    uint64_t counts[FAULT_KIND_COUNT] = {0}, total = 0;
    struct buffer kept = {0};
    for (size_t i = 0; i < inspection->flow_count; i++) {
        const struct fault_log *log = &inspection->flows[i]->faults;
        if (!inspection_checks(inspection, inspection->flows[i]))
            continue;
        buffer_put(&kept, log->kept.data, log->kept.size);
        for (int kind = 0; kind < FAULT_KIND_COUNT; kind++) {
            counts[kind] += log->counts[kind];
            total += log->counts[kind];
        }
    }
    root->report->failed |= kept.failed;
    struct fault *faults = (struct fault *)(void *)kept.data;
    size_t listed = kept.size / sizeof *faults;
    if (listed)
        qsort(faults, listed, sizeof *faults, compare_faults);

    struct report_node *check = report_object(root, "check");
    report_count(check, "count", total);
    report_count(check, "unlisted", total - listed);
    if (total > listed)
        report_title(check, "check: %" PRIu64 " faults, of which %zu are listed", total, listed);
    else if (total)
        report_title(check, "check: %" PRIu64 " fault%s", total, plural(total));
    else
        report_title(check, "check: no faults");
    for (int kind = 0; kind < FAULT_KIND_COUNT; kind++)
        if (counts[kind]) {
            const char *name = fault_name((enum fault_kind)kind);
            report_count(check, name, counts[kind]);
            report_show_as(check, "%s: %" PRIu64, name, counts[kind]);
        }
    struct report_node *list = report_list(check, "faults");
    for (size_t i = 0; i < listed; i++)
        summarise_fault(list, &faults[i]);
    buffer_free(&kept);
}
