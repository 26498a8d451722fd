#include "tools/inspect/file/findings.h"

#include <inttypes.h>
#include <stdarg.h>

enum {
    MOST_LISTED = 100 /* of each kind */
};

static const char *const kind_names[FINDING_KINDS] = {
    "size", "field", "container", "missing", "repeated", "reference", "brand", "sample"};

struct finding {
    enum finding_kind kind;
    uint64_t offset;
    char path[256], text[768];
};

struct placed_walk {
    const struct box_place *parent;
    place_visitor *visit;
    void *context;
};

static void visit_placed(void *context, const struct syntax *family, const struct syntax_item *box)
{
    const struct placed_walk *walk = context;
    const struct box_place *parent = walk->parent;
    uint64_t offset = parent->offset + (uint64_t)(box->origin - parent->box->origin);
    walk->visit(walk->context, &(struct box_place){parent, family, box, offset});
}

void place_visit_children(const struct box_place *parent, place_visitor *visit, void *context)
{
    box_visit_children(parent->box, visit_placed, &(struct placed_walk){parent, visit, context});
}

struct rank {
    const struct syntax_item *box;
    size_t number, count; /* among its siblings of the same type */
};

static void count_sibling(void *context, const struct syntax *family, const struct syntax_item *box)
{
    struct rank *rank = context;
    (void)family;
    rank->count += box->id == rank->box->id;
    if (box == rank->box)
        rank->number = rank->count;
}

static void put_path(char *path, size_t size, const struct box_place *place)
{
    struct rank rank = {.box = place->box};
    if (place->parent) {
        put_path(path, size, place->parent);
        box_visit_children(place->parent->box, count_sibling, &rank);
    }
    size_t used = strlen(path);
    snprintf(path + used, size - used, "%s%s", used ? "/" : "", fourcc_text(place->box->id).text);
    used = strlen(path);
    if (rank.count > 1)
        snprintf(path + used, size - used, "[%zu]", rank.number);
}

/* Counts one, and gives it a place in the list while there is room. */
static struct finding *count(struct findings *findings, enum finding_kind kind, uint64_t offset)
{
    findings->total++;
    if (findings->counts[kind]++ >= MOST_LISTED)
        return NULL;
    struct finding *finding = buffer_extend(&findings->listed, sizeof *finding);
    if (finding)
        *finding = (struct finding){.kind = kind, .offset = offset};
    findings->failed |= !finding;
    return finding;
}

void findings_add(struct findings *findings, enum finding_kind kind, const struct box_place *place,
                  const char *format, ...)
{
    struct finding *finding = count(findings, kind, place ? place->offset : 0);
    if (!finding)
        return;
    if (place)
        put_path(finding->path, sizeof finding->path, place);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text, sizeof finding->text, format, arguments);
    va_end(arguments);
}

void findings_add_at(struct findings *findings, enum finding_kind kind, const char *path,
                     uint64_t offset, const char *format, ...)
{
    struct finding *finding = count(findings, kind, offset);
    if (!finding)
        return;
    snprintf(finding->path, sizeof finding->path, "%s", path);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text, sizeof finding->text, format, arguments);
    va_end(arguments);
}

void findings_report(const struct findings *findings, struct report_node *check)
{
    const struct finding *listed = (const void *)findings->listed.data;
    size_t listed_count = findings->listed.size / sizeof *listed;
    uint64_t total = findings->total;
    check->report->failed |= findings->failed;
    report_count(check, "count", total);
    report_count(check, "unlisted", total - listed_count);
    if (total > listed_count)
        report_title(check, "check: %" PRIu64 " faults, of which %zu are listed", total,
                     listed_count);
    else if (total)
        report_title(check, "check: %" PRIu64 " fault%s", total, total > 1 ? "s" : "");
    else
        report_title(check, "check: no faults");
    for (int kind = 0; kind < FINDING_KINDS; kind++) {
        if (findings->counts[kind]) {
            report_count(check, kind_names[kind], findings->counts[kind]);
            report_show_as(check, "%s: %" PRIu64, kind_names[kind], findings->counts[kind]);
        }
    }
    struct report_node *list = report_list(check, "faults");
    for (const struct finding *each = listed; listed_count--; each++) {
        struct report_node *node = report_object(list, "fault");
        report_phrase(node, "kind", kind_names[each->kind]);
        report_phrase(node, "path", each->path);
        report_count(node, "offset", each->offset);
        report_phrase(node, "text", each->text);
        report_title(node, "byte %" PRIu64 ", %s: %s", each->offset,
                     *each->path ? each->path : "the file", each->text);
    }
}

void findings_free(struct findings *findings)
{
    buffer_free(&findings->listed);
}
