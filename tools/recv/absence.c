#include "tools/recv/absence.h"

#include "common/net/address.h"
#include "common/time/time.h"
#include "receiver/outlook.h"
#include "tools/source/sparse.h"

#define SHORTEST_STEP (100 * MMT_MILLISECOND)

/* Tables come more often than this, so a longer step is an outage. */
#define LONGEST_STEP MMT_SECOND

static void warn(struct absence *absence, const mmt_asset *asset, mmt_time now)
{
    bool on_demand = asset->description->on_demand;
    if (on_demand && !absence->said_on_demand)
        say_warning("asset %u, and perhaps others, has not come: it is sent only on demand, and "
                    "no request for it has reached the sender",
                    asset->packet_id);
    else if (!on_demand && throttle_allows(&absence->throttle, now, "missing assets"))
        say_warning("asset %u is announced on %s, but its track has not come", asset->packet_id,
                    address_format(&asset->flow).text);
    absence->said_on_demand |= on_demand;
}

void absence_watch(struct absence *absence, const struct reception *reception)
{
    mmt_time step = reception->heard_at - absence->counted_until;
    if (step < SHORTEST_STEP)
        return;
    absence->counted_until = reception->heard_at;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS && step <= LONGEST_STEP; i++) {
        const mmt_asset *asset = mmt_receiver_asset(reception->receiver, i);
        mmt_time patience = receiver_patience(reception->receiver, i);
        if (!patience || !asset->announced || asset_is_sparse(asset->type)) {
            absence->waited[i] = 0;
            absence->overdue[i] &= asset && !asset->selected && !asset->track;
        } else if ((absence->waited[i] += step) >= patience && !absence->overdue[i]) {
            absence->overdue[i] = true;
            warn(absence, asset, reception->now);
        }
    }
}

bool absence_is_loss(const struct absence *absence, const struct reception *reception)
{
    bool asks = reception->settings.feedback_form != MMT_FEEDBACK_NONE;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(reception->receiver, i);
        if (absence->overdue[i] && asset && !asset->track &&
            (asks || !asset->description->on_demand))
            return true;
    }
    return false;
}
