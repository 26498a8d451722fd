/* Where a representation's segments are described (ISO/IEC 23009-1 5.3.9). */
#include "common/text/number.h"
#include "tools/inspect/manifest/manifest.h"

#define LARGEST_NUMBER (UINT64_C(1) << 62)

uint64_t number_or(const char *text, uint64_t otherwise)
{
    uint64_t number;
    bool sound = text && number_parse_integer(text, false, &number) && number <= LARGEST_NUMBER;
    return sound ? number : otherwise;
}

const char *inherited_attribute(const xmlNode *representation, const char *name)
{
    const char *own = attribute_of(representation, name);
    return own ? own : attribute_of(representation->parent, name);
}

/* In DASH's schema it comes before the elements that it serves, so the search stops at those. */
static const xmlNode *template_in(const xmlNode *level)
{
    for (const xmlNode *child = level->children; child; child = child->next) {
        if (is_dash(child, "SegmentTemplate"))
            return child;
        if (is_dash(child, "Representation") || is_dash(child, "AdaptationSet"))
            break;
    }
    return NULL;
}

const char *template_attribute(const xmlNode *representation, const char *name)
{
    for (const xmlNode *level = representation; !is_dash(level, "MPD"); level = level->parent) {
        const xmlNode *template = template_in(level);
        if (template && attribute_of(template, name))
            return attribute_of(template, name);
    }
    return NULL;
}

const xmlNode *timeline_of(const xmlNode *representation)
{
    for (const xmlNode *level = representation; !is_dash(level, "MPD"); level = level->parent) {
        const xmlNode *template = template_in(level);
        if (template && next_dash(template->children, "SegmentTimeline"))
            return next_dash(template->children, "SegmentTimeline");
    }
    return NULL;
}

/* A run that repeats until further notice is counted once. */
bool timeline_next_run(struct timeline_walk *walk)
{
    walk->run = next_dash(walk->next, "S");
    if (!walk->run)
        return false;
    walk->next = walk->run->next;
    walk->start = number_or(attribute_of(walk->run, "t"), walk->end);
    walk->duration = number_or(attribute_of(walk->run, "d"), 0);
    walk->count = number_or(attribute_of(walk->run, "r"), 0) + 1;
    walk->objection = NULL;
    if (!walk->duration)
        walk->objection = "a segment has no duration";
    else if (walk->count > (LARGEST_NUMBER - walk->start) / walk->duration)
        walk->objection = "the timeline runs past 2^62";
    if (walk->objection)
        walk->count = 0;
    else if (walk->start < walk->end)
        walk->objection = "a segment starts before the last one ends";
    walk->end = walk->start + walk->count * walk->duration;
    return true;
}
