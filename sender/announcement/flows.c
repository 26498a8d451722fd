/* Which multicast group each asset travels in. */
#include "common/net/address.h"
#include "common/text/utf8.h"
#include "sender/announcement/draft.h"
#include "signalling/model/description.h"

/* Leaves the flow unset if nobody has chosen one. */
static int take_chosen(const struct draft *draft, const struct draft_asset *asset,
                       mmt_address *flow)
{
    const mmt_address *main_flow = &draft->settings->destination;
    const mmt_address *present = &asset->settings->flow;
    const struct described_asset *described = asset->described;
    bool multicast = address_is_multicast(main_flow);
    bool settled = draft->on_air || !multicast || !address_equal(present, main_flow);
    *flow = settled ? *present : described->flow;
    if (!multicast || !address_is_set(&described->flow))
        return MMT_OK;
    if (described->flow.version != main_flow->version)
        return document_fail(draft->error, draft->document, described->line,
                             "<asset>: flow is %s; expected IPv%u, like the main flow",
                             address_format(&described->flow).text, main_flow->version);
    if (!address_equal(flow, &described->flow))
        return document_fail(draft->error, draft->document, described->line,
                             "the flow of the asset %s cannot change on air; expected %s",
                             quote_text(described->id).text, address_format(flow).text);
    return MMT_OK;
}

static bool has_equivalents(const mmt_description *description)
{
    for (size_t i = 0; i < description->relation_count; i++)
        if (description->relations[i].type == MMT_RELATION_EQUIVALENCE)
            return true;
    return false;
}

/* A viewer takes all of a camera or a group, but only one of several qualities. */
static bool go_together(const mmt_description *a, const mmt_description *b, uint16_t b_packet_id)
{
    for (size_t i = 0; i < a->relation_count; i++)
        if (a->relations[i].type == MMT_RELATION_COMBINED_QUALITY &&
            a->relations[i].packet_id == b_packet_id && a->group >= 0 && a->group == b->group)
            return true;
    if (has_equivalents(a) || has_equivalents(b) || a->camera != b->camera)
        return false;
    return a->camera >= 0 || (a->group >= 0 && a->group == b->group);
}

/* The base of a viewpoint, such as its whole sphere and its sound, is taken as one. */
static bool share_viewpoint(const mmt_description *descriptions, size_t count, size_t a, size_t b)
{
    return descriptions[a].has_viewpoint && descriptions[b].has_viewpoint &&
           !viewpoints_differ(&descriptions[a], &descriptions[b]) &&
           !has_equivalents(&descriptions[a]) && !has_equivalents(&descriptions[b]) &&
           !asset_has_place(descriptions, count, a) && !asset_has_place(descriptions, count, b);
}

static bool is_taken(const mmt_address *flows, size_t count, const mmt_address *flow)
{
    for (size_t i = 0; i < count; i++)
        if (address_equal(&flows[i], flow))
            return true;
    return false;
}

int draft_flows(const struct draft *draft, struct listing *listing)
{
    const mmt_address *main_flow = &draft->settings->destination;
    const mmt_description *descriptions = listing->descriptions;
    mmt_address *flows = listing->flows;
    for (size_t i = 0; i < draft->count; i++) {
        int status = take_chosen(draft, &draft->assets[i], &flows[i]);
        if (status < 0)
            return status;
    }
    uint32_t step = 0;
    for (size_t i = 0; i < draft->count; i++) {
        if (!address_is_set(&flows[i]) && !asset_is_selectable(descriptions, draft->count, i))
            flows[i] = *main_flow;
        for (size_t j = 0; j < draft->count && !address_is_set(&flows[i]); j++)
            if (go_together(&descriptions[i], &descriptions[j],
                            draft->assets[j].settings->packet_id) ||
                share_viewpoint(descriptions, draft->count, i, j))
                flows[i] = flows[j];
        while (!address_is_set(&flows[i])) {
            mmt_address next = address_after(main_flow, ++step);
            if (!address_is_multicast(&next))
                return fail_with(draft->error, MMT_ERR_ARGUMENT,
                                 "there are too few multicast groups after %s for the assets",
                                 address_format(main_flow).text);
            if (!is_taken(flows, draft->count, &next))
                flows[i] = next;
        }
    }
    return MMT_OK;
}
