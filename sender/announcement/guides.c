#include "sender/announcement/guides.h"

#include "common/time/time.h"
#include "signalling/families.h"
#include "signalling/model/description.h"
#include "signalling/omaf/application.h"
#include "signalling/smt/panoramic.h"

/* How long the end of a guide is repeated for. */
#define FAREWELL (2 * MMT_SECOND)

/* guide_start means the nearest of instants 18 hours apart, so an old guide starts afresh. */
#define RENEWAL (4 * 3600 * MMT_SECOND)

static bool roi_equal(const mmt_roi *a, const mmt_roi *b)
{
    return a->start == b->start && a->end == b->end && a->exclusive == b->exclusive &&
           region_equal(&a->region, &b->region) && strcmp(a->text, b->text) == 0;
}

void guides_use_timeline(struct guides_on_air *guides, const mmt_roi *timeline, size_t count)
{
    bool same = count == guides->count;
    for (size_t i = 0; same && i < count; i++)
        same = roi_equal(&timeline[i], &guides->timeline[i]);
    guides->timeline = timeline;
    guides->count = count;
    guides->timeline_is_new |= !same;
}

void guides_use_live(struct guides_on_air *guides, const mmt_roi *guide)
{
    guides->live_is_new = guide || guides->live.held || guides->live_is_new;
    guides->live.held = guide != NULL;
    if (guide)
        guides->live.roi = *guide;
    guides->live.roi.text[sizeof guide->text - 1] = 0;
}

/* How many guides of the timeline start by this time of one pass. */
static int64_t count_by(const struct guides_on_air *guides, mmt_time time)
{
    size_t low = 0, high = guides->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (guides->timeline[middle].start <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return (int64_t)low;
}

/* The same through all the passes. */
static int64_t started_by(const struct guides_on_air *guides, const struct moment *moment,
                          mmt_time time)
{
    if (!moment->period || time < 0)
        return count_by(guides, time);
    return time / moment->period * count_by(guides, moment->period - 1) +
           count_by(guides, time % moment->period);
}

static struct held_guide guide_number(const struct guides_on_air *guides,
                                      const struct moment *moment, int64_t number)
{
    int64_t in_pass = count_by(guides, moment->period ? moment->period - 1 : MMT_NEVER);
    if (number < 0 || !in_pass || (number >= in_pass && !moment->period))
        return (struct held_guide){0};
    struct held_guide guide = {true, guides->timeline[number % in_pass]};
    mmt_time shift = moment->origin + number / in_pass * moment->period;
    guide.roi.start += shift;
    guide.roi.end += guide.roi.end == MMT_NEVER ? 0 : shift;
    return guide;
}

static int put(struct repeated *repeated, const struct guide_outlet *outlet,
               const struct syntax *family, struct syntax_item item, mmt_error *error)
{
    int status = repeated_set(repeated, outlet->codes, family, item, error);
    if (status >= 0)
        carousel_add(outlet->carousel, buffer_bytes(&repeated->message));
    return status;
}

static int put_latest(struct guides_on_air *guides, const struct guide_outlet *outlet, mmt_time now,
                      mmt_error *error)
{
    const mmt_roi *roi = &guides->latest.roi;
    mmt_time start =
        roi->start + max64(0, min64(now, roi->end - 1) - roi->start) / RENEWAL * RENEWAL;
    bool has_size = roi->region.azimuth_range > 0;
    struct roiguide_table smt = {
        .region_type = has_size ? ROI_VIEWPORT : ROI_CENTRE,
        .description = bytes_of_text(roi->text),
        .guide_shape_type = (uint8_t)roi->region.shape,
        .region = wire_of_region(&roi->region),
        .guide_start = ntp_short_of_time(start),
    };
    struct omaf_application_message omaf = {
        .application_identifier = bytes_of_text(OMAF_APPLICATION_URN),
        .app_message_type = OMAF_ROI_GUIDE,
        .guide = {
            .guide_type = roi->exclusive,
            .region_type = has_size ? OMAF_VIEWPORT_ON_SPHERE : OMAF_CENTRE_ON_SPHERE,
            .guide_shape_type = smt.guide_shape_type,
            .region = smt.region,
            .guide_start = smt.guide_start,
            .guide_duration =
                (uint32_t)max64(1, min64((roi->end - start) / MMT_MILLISECOND, UINT32_MAX)),
        }};
    int status = MMT_OK;
    if (outlet->dialects & MMT_SIGNALLING_SMT)
        status = put(&guides->smt, outlet, &table_family,
                     (struct syntax_item){SYNTAX_ITEM(roiguide_table, &smt)}, error);
    if (outlet->dialects & MMT_SIGNALLING_OMAF && status >= 0)
        status = put(&guides->omaf, outlet, &message_family,
                     (struct syntax_item){SYNTAX_ITEM(omaf_application_message, &omaf)}, error);
    return status;
}

/* Neither dialect can take a guide back, but OMAF can end one, and that cancels those after it. */
static bool end_now(struct guides_on_air *guides, mmt_time now)
{
    if (guides->current.held)
        guides->latest = guides->current;
    mmt_roi *roi = &guides->latest.roi;
    roi->end = max64(roi->start + MMT_MILLISECOND, min64(roi->end, now));
    return guides->latest.held;
}

/* Returns whether `latest` is now something that has to be announced. */
static bool take_orders(struct guides_on_air *guides, const struct moment *moment)
{
    mmt_time now = moment->origin + moment->shown;
    int64_t started = started_by(guides, moment, moment->shown);
    struct held_guide planned = guide_number(guides, moment, started - 1);
    bool goes_on = planned.held && now < planned.roi.end;
    bool live_begins = guides->live_is_new && guides->live.held;
    bool news = live_begins;
    if (live_begins) {
        guides->live.roi.start = max64(guides->live.roi.start, now);
        guides->latest = guides->live;
        guides->next = started_by(guides, moment, guides->live.roi.start - moment->origin);
    } else if (guides->timeline_is_new || guides->live_is_new) {
        news = !goes_on && end_now(guides, now);
        guides->current.held = guides->live.held = false;
        guides->next = started - goes_on;
    }
    guides->timeline_is_new = guides->live_is_new = false;
    guides->next = max64(guides->next, started - 1);
    return news;
}

/* Of the guides that have started, the one that did so last counts. Returns 1 at a change. */
static int find_current(struct guides_on_air *guides, const struct moment *moment,
                        struct held_guide before)
{
    mmt_time now = moment->origin + moment->shown;
    int64_t started = started_by(guides, moment, moment->shown);
    const struct held_guide candidates[] = {guide_number(guides, moment, started - 1), guides->live,
                                            guide_number(guides, moment, started)};
    struct held_guide *current = &guides->current;
    struct held_guide next = guide_number(guides, moment, guides->next);
    mmt_time due = next.held ? next.roi.start - GUIDE_NOTICE : MMT_NEVER;
    for (const struct held_guide *each = candidates; each < candidates + COUNT_OF(candidates);
         each++) {
        if (each->held && each->roi.start > now)
            due = min64(due, each->roi.start);
        else if (each->held && (!current->held || each->roi.start >= current->roi.start))
            *current = *each;
    }
    guides->in_force = current->held && now < current->roi.end ? &current->roi : NULL;
    if (guides->in_force)
        due = min64(due, current->roi.end);
    guides->due = due == MMT_NEVER ? due : moment->sent + (due - now);
    return guides->in_force ? !before.held || !roi_equal(&before.roi, &current->roi) : before.held;
}

int guides_announce(struct guides_on_air *guides, const struct moment *moment,
                    const struct guide_outlet *outlet, bool repeat, mmt_error *error)
{
    mmt_time now = moment->origin + moment->shown;
    struct held_guide before = {guides->in_force != NULL, guides->current.roi};
    bool announced = take_orders(guides, moment);
    int status = announced ? put_latest(guides, outlet, now, error) : MMT_OK;
    for (; status >= 0; guides->next++) {
        struct held_guide next = guide_number(guides, moment, guides->next);
        if (!next.held || next.roi.start - GUIDE_NOTICE > now)
            break;
        guides->latest = next;
        status = put_latest(guides, outlet, now, error);
        announced = true;
    }
    if (repeat && !announced && guides->latest.held && now - FAREWELL < guides->latest.roi.end)
        status = put_latest(guides, outlet, now, error);
    return status < 0 ? status : find_current(guides, moment, before);
}

void guides_on_air_free(struct guides_on_air *guides)
{
    buffer_free(&guides->smt.message);
    buffer_free(&guides->omaf.message);
}
