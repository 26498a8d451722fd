#include "receiver/view/membership.h"

#include "common/net/address.h"
#include "receiver/core.h"
#include "receiver/repair/recovery.h"

static void join(mmt_receiver *receiver, struct received_flow *flow)
{
    /* Whoever joins the main flow by its source has a network that needs it for the others too. */
    mmt_address source = receiver->context.settings.source;
    if (source.version != flow->destination.version)
        source = (mmt_address){0};
    flow->joined = true;
    raise_event(&receiver->context,
                (mmt_event){.type = MMT_EVENT_JOIN, .flow = flow->destination, .source = source});
}

static void leave(mmt_receiver *receiver, struct received_flow *flow)
{
    flow->joined = false;
    recovery_stop(flow);
    raise_event(&receiver->context,
                (mmt_event){.type = MMT_EVENT_LEAVE, .flow = flow->destination});
}

void membership_review(mmt_receiver *receiver)
{
    struct directory *directory = &receiver->directory;
    bool listed[MAX_FLOWS] = {0};
    bool needed[MAX_FLOWS] = {0};
    FOR_EACH_SUBFLOW (directory, subflow) {
        listed[subflow->flow - directory->flows] |=
            subflow->asset.announced || subflow == directory->busy;
        needed[subflow->flow - directory->flows] |=
            subflow->asset.announced && subflow->asset.selected;
    }
    for (size_t i = 1; i < directory->flow_count; i++) {
        struct received_flow *flow = &directory->flows[i];
        if (needed[i] && !flow->joined)
            join(receiver, flow);
        else if (!needed[i] && flow->joined)
            leave(receiver, flow);
        if (!listed[i] && address_is_set(&flow->destination))
            directory_remove_flow(directory, flow);
    }
}
