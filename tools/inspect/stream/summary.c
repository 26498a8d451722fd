#include "tools/inspect/stream/summary.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/net/address.h"
#include "common/text/utf8.h"

/* Within a sample entry box (ISO/IEC 14496-12 12.1.3, 12.2.3). */
enum {
    CHANNEL_COUNT_AT = 24,
    WIDTH_OR_RATE_AT = 32,
    AUDIO_ENTRY_SIZE = 36,
    VISUAL_ENTRY_SIZE = 86,
};

void summarise_interval(struct report_node *parent, const struct cadence *cadence)
{
    if (cadence->count < 2)
        return;
    mmt_time mean = cadence_span(cadence) / (int64_t)(cadence->count - 1);
    struct phrase shortest = phrase_of_duration(cadence->shortest);
    struct phrase longest = phrase_of_duration(cadence->longest);
    report_seconds(parent, "interval", mean);
    if (strcmp(shortest.text, longest.text) == 0)
        report_show_as(parent, "every %s", longest.text);
    else
        report_show_as(parent, "every %s (%s to %s)", phrase_of_duration(mean).text, shortest.text,
                       longest.text);
    report_seconds(parent, "shortest_interval", cadence->shortest);
    report_hide(parent);
    report_seconds(parent, "longest_interval", cadence->longest);
    report_hide(parent);
}

struct phrase summarise_place(struct report_node *parent, struct place place)
{
    struct phrase phrase;
    if (place.frame) {
        report_count(parent, "frame", place.frame);
        snprintf(phrase.text, sizeof phrase.text, "frame %" PRIu64 ", %.3f s", place.frame,
                 seconds_of_time(place.time));
    } else {
        snprintf(phrase.text, sizeof phrase.text, "%.3f s", seconds_of_time(place.time));
    }
    report_seconds(parent, "time", place.time);
    return phrase;
}

/* A count that the tree leaves out when it is zero. */
static void report_rarity(struct report_node *parent, const char *name, uint64_t count)
{
    report_count(parent, name, count);
    if (!count)
        report_hide(parent);
}

/* Rates are over the time that the flow was heard. */
static void summarise_traffic(struct report_node *node, const struct traffic *traffic,
                              const struct seen_flow *flow)
{
    mmt_time span = cadence_span(&flow->traffic.packets);
    report_count(node, "packets", traffic->packets.count);
    report_show_as(node, "%" PRIu64 " packet%s", traffic->packets.count,
                   plural(traffic->packets.count));
    report_count(node, "bytes", traffic->bytes);
    report_show_as(node, "%s", phrase_of_size(traffic->bytes).text);
    if (span >= BURST_WINDOW && traffic->bytes) {
        report_rate(node, "bit_rate", traffic->bytes, span);
        report_show_as(node, "%s", phrase_of_rate(traffic->bytes, span).text);
        report_rate(node, "peak_rate", traffic->peak_bytes, BURST_WINDOW);
        report_real(node, "burstiness",
                    (double)traffic->peak_bytes * (double)span /
                        ((double)traffic->bytes * BURST_WINDOW));
    }
    report_end_line(node);
}

static void summarise_track(struct report_node *node, const mmt_track *track)
{
    uint32_t handler = mmt_track_handler(track);
    struct bytes entry = {0};
    entry.data = mmt_track_sample_entry(track, 1, &entry.size);
    bool is_video = handler == fourcc("vide") && entry.size >= VISUAL_ENTRY_SIZE;
    bool is_audio = handler == fourcc("soun") && entry.size >= AUDIO_ENTRY_SIZE;
    report_phrase(node, "handler", phrase_of_fourcc(handler).text);
    report_hide(node);
    report_phrase(node, "sample_entry", phrase_of_fourcc(track_entry_type(track)).text);
    report_hide(node);

    /* An encrypted or restricted entry keeps the name of its codec in a box. */
    struct cursor boxes = cursor_over(entry);
    cursor_skip(&boxes, is_video ? VISUAL_ENTRY_SIZE : is_audio ? AUDIO_ENTRY_SIZE : entry.size);
    struct bytes children = cursor_rest(&boxes);
    struct bytes original = box_find(children, "sinf/frma");
    if (original.size < sizeof(uint32_t))
        original = box_find(children, "rinf/frma");
    uint32_t codec =
        original.size < sizeof(uint32_t) ? track_entry_type(track) : load32(original.data);
    report_phrase(node, "codec", phrase_of_fourcc(codec).text);

    if (is_video) {
        const uint8_t *size = entry.data + WIDTH_OR_RATE_AT;
        report_count(node, "width", load16(size));
        report_hide(node);
        report_count(node, "height", load16(size + 2));
        report_show_as(node, "%ux%u", load16(size), load16(size + 2));
    } else if (is_audio) {
        report_count(node, "channels", load16(entry.data + CHANNEL_COUNT_AT));
        report_count(node, "sample_rate", load16(entry.data + WIDTH_OR_RATE_AT));
    }
    report_count(node, "timescale", mmt_track_timescale(track));
}

static void summarise_media(struct report_node *node, const struct seen_media *media)
{
    const struct media_totals *described = &media->described;
    if (media->track)
        summarise_track(node, media->track);
    if (described->duration > 0) {
        double seconds = seconds_of_time(described->duration);
        report_real(node, "samples_per_second", (double)described->samples / seconds);
        report_rate(node, "media_rate", described->bytes, described->duration);
    }
    report_end_line(node);
    report_count(node, "mpus", media->mpus);
    report_show_as(node, "%" PRIu64 " MPU%s", media->mpus, plural(media->mpus));
    summarise_interval(node, &media->mpu_starts);
    report_rarity(node, "samples", described->samples);
    report_rarity(node, "items", media->items);
    report_end_line(node);
}

static void summarise_delivery(struct report_node *node, const struct seen_subflow *subflow)
{
    const struct ordering *ordering = &subflow->ordering;
    report_count(node, "lost", subflow->lost);
    report_count(node, "duplicated", ordering->duplicated);
    report_count(node, "reordered", ordering->reordered);
    report_rarity(node, "late", ordering->late);
    report_rarity(node, "stray", ordering->strays);
    report_rarity(node, "pauses", subflow->pauses);
    report_rarity(node, "scrambled", subflow->scrambled_packets);
    report_seconds(node, "jitter", subflow->jitter.value);
    report_end_line(node);
}

static void title_subflow(struct report_node *node, const struct seen_subflow *subflow)
{
    const struct seen_listing *listing = &subflow->listing;
    const struct seen_media *media = &subflow->media;
    bool is_asset = listing->tables.count || media->packets.count;
    bool is_copy =
        subflow->flow->role == FLOW_REPLIES && subflow->packet_id != MMTP_SIGNALLING_PACKET_ID;
    const char *carries = is_asset                         ? "asset"
                          : is_copy                        ? "copies"
                          : subflow->repair_packets        ? "repair"
                          : subflow->catalogue.topic_count ? "signalling"
                                                           : "other";
    struct quoted_text id = {""};
    struct phrase kind = {""};
    report_count(node, "packet_id", subflow->packet_id);
    report_phrase(node, "carries", carries);
    if (listing->tables.count) {
        report_text(node, "asset_id", buffer_bytes(&listing->asset_id));
        if (utf8_is_plain(buffer_bytes(&listing->asset_id)))
            id = quote_bytes(buffer_bytes(&listing->asset_id));
        kind = phrase_of_fourcc(listing->asset_type);
        report_phrase(node, "asset_type", kind.text);
        report_phrase(node, "delivery", listing->on_demand ? "on_demand" : "always");
    }
    if (media->track)
        kind = phrase_of_track(media->track);
    report_title(node, "packet_id 0x%04X (%u): %s%s%s%s%s%s", subflow->packet_id,
                 subflow->packet_id, carries, *id.text ? " " : "", id.text, *kind.text ? ", " : "",
                 kind.text, listing->on_demand ? ", on demand" : "");
}

static void summarise_subflow(struct report_node *list, const struct seen_subflow *subflow,
                              struct decoding *decoding)
{
    if (!subflow->traffic.packets.count && !subflow->listing.tables.count)
        return;
    struct report_node *node = report_object(list, "subflow");
    title_subflow(node, subflow);
    if (subflow->media.packets.count)
        summarise_media(node, &subflow->media);
    summarise_traffic(node, &subflow->traffic, subflow->flow);
    if (subflow->ordering.begun)
        summarise_delivery(node, subflow);
    summarise_catalogue(node, &subflow->catalogue, decoding);
}

static void title_flow(struct report_node *node, const struct seen_flow *flow, bool is_mmtp)
{
    struct address_text address = address_format(&flow->survey.destination);
    struct address_text main = {""};
    const char *role = !is_mmtp                      ? "other"
                       : flow->role == FLOW_FEEDBACK ? "feedback"
                       : flow->role == FLOW_REPLIES  ? "replies"
                       : flow->service.tables.count  ? "service"
                       : flow->named_by              ? "group"
                                                     : "mmtp";
    report_phrase(node, "address", address.text);
    report_phrase(node, "role", role);
    if (flow->named_by) {
        main = address_format(&flow->named_by->survey.destination);
        report_phrase(node, "service", main.text);
    }
    if (!is_mmtp) {
        role = survey_objection(&flow->survey);
        report_phrase(node, "reason", role);
    } else if (strcmp(role, "mmtp") == 0) {
        role = "MMTP with no MP table";
    }
    report_title(node, "flow %s %s: %s%s%s%s", flow->role == FLOW_REPLIES ? "from" : "to",
                 address.text, role, *main.text ? " (" : "", main.text, *main.text ? ")" : "");
}

static void summarise_flow(struct report_node *list, const struct seen_flow *flow,
                           struct decoding *decoding)
{
    bool is_mmtp = flow_is_mmtp(&flow->survey) || !flow->survey.datagrams;
    struct report_node *node = report_object(list, "flow");
    title_flow(node, flow, is_mmtp);
    if (flow->role == FLOW_BROADCAST && flow->survey.datagrams)
        report_phrase(node, "source", address_format(&flow->survey.source).text);
    if (is_mmtp && flow->versions) {
        unsigned version = flow->versions >> 1;
        report_count(node, "mmtp_version", version);
        report_show_as(node, "MMTP version %u", version);
    }
    if (is_mmtp && flow->counter.begun)
        report_count(node, "lost", flow->lost);
    if (flow->survey.datagrams > 1)
        report_seconds(node, "longest_silence", flow->traffic.packets.longest);
    report_end_line(node);
    summarise_traffic(node, &flow->traffic, flow);
    struct report_node *subflows = report_list(node, "subflows");
    if (is_mmtp)
        FOR_EACH_IN_FLOW (flow, subflow)
            summarise_subflow(subflows, subflow, decoding);
}

static int compare_flows(const void *a, const void *b)
{
    const struct seen_flow *first = *(struct seen_flow *const *)a,
                           *second = *(struct seen_flow *const *)b;
    const mmt_address *x = &first->survey.destination, *y = &second->survey.destination;
    int by_ip = memcmp(x->ip, y->ip, sizeof x->ip);
    if (first->role != second->role)
        return (int)first->role - (int)second->role;
    return by_ip ? by_ip : x->port - y->port;
}

void summarise_flows(struct report_node *root, const struct inspection *inspection,
                     struct decoding *decoding)
{
    struct seen_flow *flows[MOST_FLOWS];
    memcpy(flows, inspection->flows, sizeof flows);
    qsort(flows, inspection->flow_count, sizeof(struct seen_flow *), compare_flows);
    report_rarity(root, "over_limit", inspection->room.context.count.dropped_over_limit);
    struct report_node *list = report_list(root, "flows");
    for (size_t i = 0; i < inspection->flow_count; i++)
        if (inspection_shows(inspection, flows[i]))
            summarise_flow(list, flows[i], decoding);
}
