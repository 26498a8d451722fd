/* The report on a DASH manifest. */
#include "common/text/utf8.h"
#include "tools/cli/console.h"
#include "tools/inspect/manifest/manifest.h"

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
    /* Representations share timelines, so a small file could ask for very many steps. */
    MOST_REPRESENTATIONS = 256
};

static void show_attributes(struct report_node *node, const xmlNode *element,
                            const char *const *names)
{
    for (; *names; names++) {
        const char *text = attribute_of(element, *names);
        if (text)
            report_text(node, *names, bytes_of_text(text));
    }
}

static void show_numbers(struct report_node *node, const xmlNode *element, const char *const *names)
{
    for (; *names; names++) {
        uint64_t number = number_or(attribute_of(element, *names), UINT64_MAX);
        if (number != UINT64_MAX)
            report_count(node, *names, number);
    }
}

/* The elements within one; of an adaptation set, those that are not DASH's own. */
static void show_elements(struct report_node *node, const xmlNode *element);

/* Names come from the file, so they are values in the report. DASH's own are shown already. */
static void show_content(struct report_node *node, const xmlNode *element)
{
    struct report_node *attributes = report_list(node, "attributes");
    for (const xmlAttr *attribute = element->properties; attribute; attribute = attribute->next) {
        if (is_dash(element, (const char *)element->name) && !attribute->ns)
            continue;
        const char *name = (const char *)attribute->name, *value = text_of_attribute(attribute);
        struct report_node *entry = report_object(attributes, "attribute");
        report_text(entry, "name", bytes_of_text(name));
        report_text(entry, "value", bytes_of_text(value));
        report_title(entry, "%s = %s", quote_text(name).text, quote_text(value).text);
    }
    const xmlNode *only = element->children == element->last ? element->children : NULL;
    if (only && only->type == XML_TEXT_NODE && !xmlIsBlankNode(only))
        report_text(node, "text", bytes_of_text((const char *)only->content));
    show_elements(node, element);
}

static void show_elements(struct report_node *node, const xmlNode *element)
{
    struct report_node *list = NULL;
    bool is_set = is_dash(element, "AdaptationSet");
    for (const xmlNode *child = element->children; child; child = child->next) {
        if (child->type != XML_ELEMENT_NODE ||
            (is_set && is_dash(child, (const char *)child->name)))
            continue;
        list = list ? list : report_list(node, "elements");
        struct report_node *entry = report_object(list, "element");
        report_text(entry, "name", bytes_of_text((const char *)child->name));
        report_title(entry, "element %s", quote_text((const char *)child->name).text);
        show_content(entry, child);
    }
}

static void show_descriptors(struct report_node *parent, const xmlNode *element)
{
    struct report_node *list = report_list(parent, "descriptors");
    for (const xmlNode *child = element->children; child; child = child->next) {
        const char *uri =
            child->type == XML_ELEMENT_NODE ? attribute_of(child, "schemeIdUri") : NULL;
        if (!uri)
            continue;
        const struct dash_scheme *scheme = dash_scheme_of(uri);
        struct report_node *node = report_object(list, "descriptor");
        report_text(node, "kind", bytes_of_text((const char *)child->name));
        report_text(node, "schemeIdUri", bytes_of_text(uri));
        if (scheme) {
            report_phrase(node, "meaning", scheme->title);
            report_title(node, "%s%s", scheme->title,
                         is_dash(child, "EssentialProperty") ? " (essential)" : "");
        }
        if (attribute_of(child, "value"))
            report_text(node, "value", bytes_of_text(attribute_of(child, "value")));
        show_content(node, child);
    }
}

static void show_segments(struct report_node *node, const xmlNode *representation)
{
    const xmlNode *timeline = timeline_of(representation);
    uint64_t timescale = number_or(template_attribute(representation, "timescale"), 1);
    if (!timeline || !timescale)
        return;
    uint64_t segments = 0, gaps = 0;
    double ticks = 0;
    struct timeline_walk walk = {.next = timeline->children};
    for (uint64_t end = 0; timeline_next_run(&walk); end = walk.end) {
        gaps += segments && walk.start > end;
        segments += walk.count;
        ticks += (double)walk.count * (double)walk.duration;
    }
    report_count(node, "segments", segments);
    report_real(node, "seconds", ticks / (double)timescale);
    report_count(node, "gaps", gaps);
}

static void show_set(struct report_node *sets, const xmlNode *set)
{
    struct report_node *node = report_object(sets, "adaptation_set");
    show_attributes(node, set, LIST("id", "mimeType", "codecs", "lang", "frameRate"));
    show_descriptors(node, set);
    show_elements(node, set);
    struct report_node *list = report_list(node, "representations");
    FOR_EACH_DASH (representation, set, "Representation") {
        struct report_node *entry = report_object(list, "representation");
        show_attributes(entry, representation,
                        LIST("id", "codecs", "dependencyId", "associationId", "associationType"));
        show_numbers(entry, representation, LIST("bandwidth", "width", "height", "qualityRanking"));
        show_segments(entry, representation);
        show_descriptors(entry, representation);
    }
}

static void show_manifest(struct report_node *root, const xmlNode *mpd)
{
    struct report_node *node = report_object(root, "manifest");
    show_attributes(node, mpd,
                    LIST("type", "profiles", "mediaPresentationDuration", "availabilityStartTime",
                         "publishTime", "timeShiftBufferDepth"));
    show_descriptors(node, mpd);
    struct report_node *periods = report_list(node, "periods");
    FOR_EACH_DASH (period, mpd, "Period") {
        struct report_node *entry = report_object(periods, "period");
        show_attributes(entry, period, LIST("id", "start", "duration"));
        show_descriptors(entry, period);
        struct report_node *list = report_list(entry, "adaptation_sets");
        FOR_EACH_DASH (set, period, "AdaptationSet")
            show_set(list, set);
        list = report_list(entry, "preselections");
        FOR_EACH_DASH (preselection, period, "Preselection") {
            struct report_node *choice = report_object(list, "preselection");
            show_attributes(choice, preselection, LIST("id", "codecs", "preselectionComponents"));
            show_descriptors(choice, preselection);
        }
    }
}

static int check_form(const xmlNode *mpd, mmt_error *error)
{
    if (!is_dash(mpd, "MPD"))
        return xml_fail(error, mpd, "expected <MPD> in the namespace " DASH_NAMESPACE);
    FOR_EACH_DASH (period, mpd, "Period") {
        size_t in_period = 0;
        FOR_EACH_DASH (set, period, "AdaptationSet") {
            size_t in_set = 0;
            FOR_EACH_DASH (representation, set, "Representation")
                in_set++;
            in_period += in_set + 1;
            if (in_set > MOST_REPRESENTATIONS || in_period > 16 * (size_t)MOST_REPRESENTATIONS)
                return xml_fail(error, set,
                                "over the limit of %d representations in a set, or %d sets and "
                                "representations in a period",
                                MOST_REPRESENTATIONS, 16 * MOST_REPRESENTATIONS);
        }
    }
    return MMT_OK;
}

int inspect_manifest(const struct inspect_options *options)
{
    const char *path = options->common.operands[0];
    xmlDoc *document = NULL;
    mmt_error error;
    uint64_t faults = 0;
    int status = xml_load(path, &document, &error);
    if (status >= 0 && (status = check_form(xmlDocGetRootElement(document), &error)) >= 0) {
        struct report report;
        struct report_node *root = report_open(&report, NULL);
        show_manifest(root, xmlDocGetRootElement(document));
        if (options->check)
            faults = manifest_check(root, xmlDocGetRootElement(document), path);
        status = report_print(&report, printer_of(options), &error);
        if (!options->check && options->common.stats) /* counted, but not shown */
            faults = manifest_check(root, xmlDocGetRootElement(document), path);
        report_close(&report);
    }
    if (status >= 0)
        status = inspect_write_faults(options, faults, &error);
    xmlFreeDoc(document);
    if (status < 0)
        say_error("%s", error.message);
    return status < 0 ? EXIT_FAILED : options->check && faults ? EXIT_LOSS : EXIT_DONE;
}
