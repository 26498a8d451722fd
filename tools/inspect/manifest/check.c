/* What --check tests in a manifest: its references, timelines and files, and the clauses' rules. */
#include <inttypes.h>
#include <libxml/hash.h>
#include <limits.h>
#include <stdarg.h>
#include <sys/stat.h>

#include "common/text/utf8.h"
#include "tools/inspect/manifest/manifest.h"

enum {
    MOST_LISTED = 1000,
    MOST_FILES = 1000000,
};

struct checker {
    struct report_node *list;
    uint64_t count;
    const char *path;
    uint64_t files_seen;
    xmlHashTable *ids; /* of one period, by the id and the name of its element */
};

PRINTF_LIKE(4, 5)
static void fault(struct checker *checker, const xmlNode *element, const char *kind,
                  const char *format, ...)
{
    if (checker->count++ >= MOST_LISTED)
        return;
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct report_node *node = report_object(checker->list, "fault");
    report_phrase(node, "kind", kind);
    report_count(node, "line", (uint64_t)xml_line(element));
    report_phrase(node, "text", text);
    report_title(node, "line %ld: %s", xml_line(element), text);
}

static void require(struct checker *checker, const xmlNode *element, const char *name)
{
    if (!attribute_of(element, name))
        fault(checker, element, "missing", "<%s> has no %s", (const char *)element->name, name);
}

static bool has_child(const xmlNode *element, const char *space, const char *name)
{
    for (const xmlNode *child = element->children; child; child = child->next)
        if (child->type == XML_ELEMENT_NODE && child->ns &&
            xmlStrEqual(child->ns->href, (const xmlChar *)space) &&
            xmlStrEqual(child->name, (const xmlChar *)name))
            return true;
    return false;
}

static void check_descriptor(struct checker *checker, const xmlNode *descriptor,
                             const struct dash_scheme *scheme, enum dash_level level, bool repeated)
{
    const char *space = dash_namespaces[scheme->space].uri;
    const char *expected = dash_property_name(scheme->property);
    if (!is_dash(descriptor, expected) &&
        !(scheme->property == PROPERTY_EITHER && is_dash(descriptor, "EssentialProperty")))
        fault(checker, descriptor, "descriptor", "%s: expected <%s>", scheme->title, expected);
    if (!(scheme->levels & level))
        fault(checker, descriptor, "descriptor", "%s: not allowed in <%s>", scheme->title,
              (const char *)descriptor->parent->name);
    if (repeated && !scheme->repeats)
        fault(checker, descriptor, "descriptor", "%s: there may be only one", scheme->title);
    if (scheme->needs_value)
        require(checker, descriptor, "value");
    else if (!scheme->may_have_value && attribute_of(descriptor, "value"))
        fault(checker, descriptor, "descriptor", "%s: it may not have a value", scheme->title);
    if (scheme->attribute &&
        !xmlHasNsProp(descriptor, (const xmlChar *)scheme->attribute, (const xmlChar *)space))
        fault(checker, descriptor, "descriptor", "%s: expected the attribute %s of %s",
              scheme->title, scheme->attribute, space);
    if (scheme->element && !has_child(descriptor, space, scheme->element))
        fault(checker, descriptor, "descriptor", "%s: expected the element %s of %s", scheme->title,
              scheme->element, space);
}

#define BIT(scheme) (UINT32_C(1) << (scheme))
_Static_assert(SCHEME_COUNT <= 32, "a bit for each scheme");

/* Returns a bit for each scheme that the element has. */
static uint32_t check_descriptors(struct checker *checker, const xmlNode *element,
                                  enum dash_level level)
{
    uint32_t seen = 0;
    for (const xmlNode *child = element->children; child; child = child->next) {
        if (!is_dash(child, "EssentialProperty") && !is_dash(child, "SupplementalProperty") &&
            !is_dash(child, "Viewpoint"))
            continue;
        require(checker, child, "schemeIdUri");
        const char *uri = attribute_of(child, "schemeIdUri");
        const struct dash_scheme *scheme = uri ? dash_scheme_of(uri) : NULL;
        if (scheme) {
            check_descriptor(checker, child, scheme, level, seen & BIT(scheme - dash_schemes));
            seen |= BIT(scheme - dash_schemes);
        }
    }
    return seen;
}

static void note_id(struct checker *checker, const xmlNode *element)
{
    const char *id = attribute_of(element, "id");
    if (id && xmlHashLookup2(checker->ids, (const xmlChar *)id, element->name))
        fault(checker, element, "reference", "the id %s is used twice", quote_text(id).text);
    else if (id && xmlHashAddEntry2(checker->ids, (const xmlChar *)id, element->name, checker) &&
             checker->list)
        checker->list->report->failed = true;
}

/* The ids are those of one of two kinds of element. */
static void check_references(struct checker *checker, const xmlNode *element, const char *name,
                             const char *kind, const char *other_kind)
{
    const char *rest = attribute_of(element, name);
    char id[256];
    for (size_t length; rest && (length = strcspn(rest += strspn(rest, " "), " "));
         rest += length) {
        snprintf(id, sizeof id, "%.*s", (int)(length < sizeof id ? length : sizeof id), rest);
        if (!xmlHashLookup2(checker->ids, (const xmlChar *)id, (const xmlChar *)kind) &&
            !xmlHashLookup2(checker->ids, (const xmlChar *)id, (const xmlChar *)other_kind))
            fault(checker, element, "reference", "%s has %s, which is no <%s> of the period", name,
                  quote_text(id).text, kind);
    }
}

/* Where "$Number$" or "$Time$" is in a template, or NULL. */
static const char *mark_in(const char *template)
{
    const char *number = strstr(template, "$Number$");
    return number ? number : strstr(template, "$Time$");
}

/* Only a plain name beside the manifest is looked for. False if it is missing. */
static bool check_file(struct checker *checker, const xmlNode *element, const char *template,
                       uint64_t number)
{
    if (!template || strpbrk(template, "/:%?") || checker->files_seen++ >= MOST_FILES)
        return true;
    const char *mark = mark_in(template), *slash = strrchr(checker->path, '/');
    char path[PATH_MAX];
    int folder = snprintf(path, sizeof path, "%.*s", slash ? (int)(slash - checker->path) + 1 : 0,
                          checker->path);
    char *name = path + folder;
    if (mark)
        snprintf(name, sizeof path - (size_t)folder, "%.*s%" PRIu64 "%s", (int)(mark - template),
                 template, number, strchr(mark + 1, '$') + 1);
    else
        snprintf(name, sizeof path - (size_t)folder, "%s", template);
    struct stat file;
    if (strchr(name, '$') || stat(path, &file) == 0)
        return true;
    fault(checker, element, "file", "the file %s is missing", quote_text(name).text);
    return false;
}

static void check_segments(struct checker *checker, const xmlNode *representation, bool local)
{
    const xmlNode *timeline = timeline_of(representation);
    const char *media = local ? template_attribute(representation, "media") : NULL;
    uint64_t number = number_or(template_attribute(representation, "startNumber"), 1);
    if (local)
        check_file(checker, representation, template_attribute(representation, "initialization"),
                   0);
    if (!timeline)
        return;
    if (!next_dash(timeline->children, "S"))
        fault(checker, timeline, "timeline", "the timeline has no segment");
    bool looking = media && mark_in(media) && !strpbrk(media, "/:%?");
    bool by_time = looking && !strstr(media, "$Number$");
    for (struct timeline_walk walk = {.next = timeline->children}; timeline_next_run(&walk);) {
        if (walk.objection)
            fault(checker, walk.run, "timeline", "%s", walk.objection);
        for (uint64_t i = 0; looking && i < walk.count; i++)
            looking = check_file(checker, walk.run, media,
                                 by_time ? walk.start + i * walk.duration : number++) &&
                      checker->files_seen < MOST_FILES;
    }
}

static bool has_base(const xmlNode *element)
{
    return next_dash(element->children, "BaseURL");
}

static void check_set(struct checker *checker, const xmlNode *set, uint32_t above, bool local)
{
    static const enum dash_scheme_name pairs[][2] = {{OMAF_COVERAGE, OMAF_PROJECTION},
                                                     {TAI_COVERAGE, TAI_PROJECTION}};
    uint32_t seen = check_descriptors(checker, set, AT_SET);
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (seen & BIT(pairs[i][0]) && !((seen | above) & BIT(pairs[i][1])))
            fault(checker, set, "descriptor", "%s: it needs a projection format",
                  dash_schemes[pairs[i][0]].title);
    local = local && !has_base(set);
    FOR_EACH_DASH (representation, set, "Representation") {
        require(checker, representation, "id");
        require(checker, representation, "bandwidth");
        if (!inherited_attribute(representation, "mimeType"))
            require(checker, representation, "mimeType");
        check_descriptors(checker, representation, AT_REPRESENTATION);
        check_references(checker, representation, "dependencyId", "Representation", "");
        check_references(checker, representation, "associationId", "Representation", "");
        check_segments(checker, representation, local && !has_base(representation));
    }
}

/* T/AI 109.1 9.1.2.4 lets a preselection name representations too. */
static void check_period(struct checker *checker, const xmlNode *period, uint32_t above, bool local)
{
    check_descriptors(checker, period, AT_PERIOD);
    FOR_EACH_DASH (set, period, "AdaptationSet") {
        note_id(checker, set);
        FOR_EACH_DASH (representation, set, "Representation")
            note_id(checker, representation);
    }
    local = local && !has_base(period);
    FOR_EACH_DASH (set, period, "AdaptationSet")
        check_set(checker, set, above, local);
    FOR_EACH_DASH (preselection, period, "Preselection") {
        require(checker, preselection, "preselectionComponents");
        check_references(checker, preselection, "preselectionComponents", "AdaptationSet",
                         "Representation");
        check_descriptors(checker, preselection, AT_PRESELECTION);
    }
}

uint64_t manifest_check(struct report_node *root, const xmlNode *mpd, const char *path)
{
    struct report_node *check = report_object(root, "check");
    struct checker checker = {.list = report_list(check, "faults"), .path = path};
    const char *type = attribute_of(mpd, "type");
    require(&checker, mpd, "profiles");
    require(&checker, mpd, "minBufferTime");
    if (type && strcmp(type, "dynamic") == 0) {
        require(&checker, mpd, "availabilityStartTime");
        require(&checker, mpd, "publishTime");
    }
    if (!next_dash(mpd->children, "Period"))
        fault(&checker, mpd, "missing", "<MPD> has no <Period>");
    uint32_t above = check_descriptors(&checker, mpd, AT_MPD);
    bool local = !has_base(mpd);
    FOR_EACH_DASH (period, mpd, "Period") {
        checker.ids = xmlHashCreate(0);
        root->report->failed |= !checker.ids;
        if (checker.ids)
            check_period(&checker, period, above, local);
        xmlHashFree(checker.ids, NULL);
    }
    report_count(check, "count", checker.count);
    report_count(check, "unlisted", checker.count > MOST_LISTED ? checker.count - MOST_LISTED : 0);
    if (checker.count)
        report_title(check, "check: %" PRIu64 " fault%s", checker.count,
                     checker.count > 1 ? "s" : "");
    else
        report_title(check, "check: no faults");
    return checker.count;
}
