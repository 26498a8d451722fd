#include "receiver/service/guides.h"

#include "common/text/utf8.h"
#include "common/time/time.h"
#include "signalling/model/description.h"
#include "signalling/omaf/application.h"
#include "signalling/smt/panoramic.h"

/* A step of NTP short format, rounded up. */
#define TIME_STEP (MMT_SECOND / 65536 + 1)

/* How long the event for an SMT guide waits for what OMAF's form of it adds. */
#define TWIN_WAIT (20 * MMT_MILLISECOND)

static mmt_time resolve(const struct guides *guides, uint32_t ntp_short)
{
    return time_of_ntp_short(ntp_short,
                             guides->sender_clock ? guides->sender_clock : guides->context->now);
}

static mmt_roi roi_of(const struct guides *guides, const struct sphere_region *region,
                      uint8_t shape, bool has_size, uint32_t start)
{
    mmt_roi roi = {
        .start = resolve(guides, start), .end = MMT_NEVER, .region = region_of_wire(region, shape)};
    if (!has_size)
        roi.region.azimuth_range = roi.region.elevation_range = 0;
    return roi;
}

static void set_text(mmt_roi *roi, struct bytes text)
{
    struct buffer repaired = {0};
    utf8_put_repaired(&repaired, text);
    struct bytes fitting = {repaired.data,
                            (size_t)min64((int64_t)repaired.size, sizeof roi->text - 1)};
    if (fitting.size)
        memcpy(roi->text, fitting.data, utf8_valid_size(fitting));
    buffer_free(&repaired);
}

static bool starts_before(const mmt_roi *a, const mmt_roi *b)
{
    return a->start < b->start - TIME_STEP / 2;
}

/* SMT gives a guide its text and OMAF its duration. Returns whether what was known has changed. */
static bool merge(mmt_roi *known, const mmt_roi *roi, bool has_text)
{
    if (has_text) {
        bool changed = strcmp(known->text, roi->text) != 0;
        memcpy(known->text, roi->text, sizeof known->text);
        return changed;
    }
    bool changed = known->end != roi->end || known->exclusive != roi->exclusive;
    known->end = roi->end;
    known->exclusive = roi->exclusive;
    return changed;
}

void guides_advance(struct guides *guides, mmt_time now)
{
    if (guides->event_due == MMT_NEVER || now < guides->event_due)
        return;
    guides->event_due = MMT_NEVER;
    raise_event(guides->context,
                (mmt_event){.type = MMT_EVENT_ROI, .roi = &guides->list[guides->count - 1]});
}

static bool are_twins(const mmt_roi *a, const mmt_roi *b)
{
    return !starts_before(a, b) && !starts_before(b, a) && region_equal(&a->region, &b->region);
}

/* Returns whether what was known has changed. The guide is then the last in the list. */
static bool put(struct guides *guides, const mmt_roi *roi, bool has_text)
{
    mmt_roi *list = guides->list;
    if (guides->count && !are_twins(&list[guides->count - 1], roi))
        guides_advance(guides, MMT_NEVER);
    while (guides->count && starts_before(roi, &list[guides->count - 1]))
        guides->count--;
    if (guides->count && are_twins(&list[guides->count - 1], roi))
        return merge(&list[guides->count - 1], roi, has_text);
    if (guides->count && !starts_before(&list[guides->count - 1], roi))
        guides->count--;
    if (guides->count == COUNT_OF(guides->list))
        memmove(list, list + 1, --guides->count * sizeof *list);
    list[guides->count++] = *roi;
    return true;
}

static void add(struct guides *guides, const mmt_roi *roi, bool has_text)
{
    if (put(guides, roi, has_text))
        guides->event_due = min64(guides->event_due, guides->context->now + TWIN_WAIT);
    if (!has_text)
        guides_advance(guides, MMT_NEVER);
}

void guides_apply(struct guides *guides, const struct syntax_item *item)
{
    const struct roiguide_table *smt = SYNTAX_BODY_OF(roiguide_table, item);
    if (smt) {
        mmt_roi roi = roi_of(guides, &smt->region, smt->guide_shape_type,
                             smt->region_type == ROI_VIEWPORT, smt->guide_start);
        set_text(&roi, smt->description);
        add(guides, &roi, true);
    }
    const struct omaf_application_message *omaf = SYNTAX_BODY_OF(omaf_application_message, item);
    if (!omaf || omaf->app_message_type != OMAF_ROI_GUIDE)
        return;
    const struct omaf_roi_guide *guide = &omaf->guide;
    bool has_size = guide->region_type == OMAF_VIEWPORT_ON_SPHERE;
    if (!has_size && guide->region_type != OMAF_CENTRE_ON_SPHERE)
        return;
    mmt_roi roi =
        roi_of(guides, &guide->region, guide->guide_shape_type, has_size, guide->guide_start);
    roi.exclusive = guide->guide_type;
    if (guide->guide_duration && guide->guide_duration != UINT32_MAX)
        roi.end = roi.start + guide->guide_duration * MMT_MILLISECOND;
    add(guides, &roi, false);
}

void guides_set_clock(struct guides *guides, mmt_time sender_clock)
{
    bool first = !guides->sender_clock;
    guides->sender_clock = sender_clock;
    for (size_t i = 0; first && i < guides->count; i++) {
        mmt_roi *roi = &guides->list[i];
        mmt_time correction =
            resolve(guides, ntp_short_of_time(roi->start + TIME_STEP / 2)) - roi->start;
        roi->start += correction;
        roi->end += roi->end == MMT_NEVER ? 0 : correction;
    }
}

const mmt_roi *guides_at(const struct guides *guides, mmt_time time)
{
    for (size_t i = guides->count; i--;)
        if (guides->list[i].start <= time)
            return time < guides->list[i].end ? &guides->list[i] : NULL;
    return NULL;
}

void guides_clear(struct guides *guides)
{
    guides->count = 0;
    guides->event_due = MMT_NEVER;
    guides->sender_clock = 0;
}
