#include "receiver/packets/directory.h"

#include <stdlib.h>

#include "common/net/address.h"
#include "receiver/core.h"
#include "receiver/repair/recovery.h"

/* An asset that no table lists keeps its place for this long after its last packet. */
#define ASSET_PATIENCE (30 * MMT_SECOND)

struct received_flow *directory_flow(struct directory *directory, const mmt_address *destination)
{
    if (directory->last_flow && address_equal(&directory->last_flow->destination, destination))
        return directory->last_flow;
    for (size_t i = 0; i < directory->flow_count; i++)
        if (address_equal(&directory->flows[i].destination, destination))
            return directory->last_flow = &directory->flows[i];
    return NULL;
}

struct received_flow *directory_add_flow(struct directory *directory,
                                         const mmt_address *destination)
{
    size_t place = 0;
    while (place < directory->flow_count && address_is_set(&directory->flows[place].destination))
        place++;
    if (place == MAX_FLOWS)
        return NULL;
    directory->flow_count += place == directory->flow_count;
    directory->flows[place] = (struct received_flow){.destination = *destination};
    return &directory->flows[place];
}

static void remove_subflow(struct directory *directory, size_t place)
{
    struct received_subflow *subflow = directory->subflows[place];
    if (subflow->is_asset)
        directory->assets[subflow->asset.index] = NULL;
    subflow->receiver->view.scene_is_stale |= subflow->is_asset;
    directory->subflows[place] = NULL;
    LIST_REMOVE(subflow, in_bucket);
    subflow_free(subflow);
    free(subflow);
}

void directory_remove_flow(struct directory *directory, struct received_flow *flow)
{
    for (size_t i = 0; i < directory->subflow_count; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it forgets that a freed one leaves a hole */
        if (directory->subflows[i] && directory->subflows[i]->flow == flow)
            remove_subflow(directory, i);
    }
    opener_free(&flow->opener);
    recovery_stop(flow);
    *flow = (struct received_flow){0};
}

static size_t bucket_of(const struct directory *directory, uint16_t packet_id)
{
    return packet_id % COUNT_OF(directory->buckets);
}

struct received_subflow *directory_subflow(const struct directory *directory,
                                           const struct received_flow *flow, uint16_t packet_id)
{
    struct received_subflow *subflow =
        LIST_FIRST(&directory->buckets[bucket_of(directory, packet_id)]);
    while (subflow && !(subflow->asset.packet_id == packet_id && subflow->flow == flow))
        subflow = LIST_NEXT(subflow, in_bucket);
    return subflow;
}

struct received_subflow *directory_announced(const struct directory *directory, uint16_t packet_id)
{
    struct received_subflow *subflow =
        LIST_FIRST(&directory->buckets[bucket_of(directory, packet_id)]);
    while (subflow && !(subflow->asset.packet_id == packet_id && subflow->asset.announced))
        subflow = LIST_NEXT(subflow, in_bucket);
    return subflow;
}

struct received_subflow *directory_entry_point(mmt_receiver *receiver)
{
    struct directory *directory = &receiver->directory;
    struct received_subflow *subflow =
        directory_subflow(directory, directory->flows, MMTP_SIGNALLING_PACKET_ID);
    if (subflow || !directory->flow_count)
        return subflow;
    return directory_add_subflow(receiver, directory->flows, MMTP_SIGNALLING_PACKET_ID);
}

static bool is_expendable(const struct received_subflow *subflow)
{
    const mmt_receiver *receiver = subflow->receiver;
    if (subflow == receiver->directory.busy || subflow->asset.announced ||
        subflow->asset.packet_id == MMTP_SIGNALLING_PACKET_ID)
        return false;
    return !subflow->asset.track || receiver->context.now - subflow->last_heard > ASSET_PATIENCE;
}

/* Removes the one heard longest ago. */
static bool make_room(struct directory *directory, bool among_assets)
{
    size_t oldest = MAX_SUBFLOWS;
    for (size_t i = 0; i < directory->subflow_count; i++) {
        const struct received_subflow *subflow = directory->subflows[i];
        if (subflow && (subflow->is_asset || !among_assets) && is_expendable(subflow) &&
            (oldest == MAX_SUBFLOWS ||
             subflow->last_heard < directory->subflows[oldest]->last_heard))
            oldest = i;
    }
    if (oldest == MAX_SUBFLOWS)
        return false;
    subflow_leave(directory->subflows[oldest]); /* which counts what it held */
    remove_subflow(directory, oldest);
    return true;
}

/* The first hole among these places, made if need be; `count` if there is none. */
static size_t free_place(struct directory *directory, struct received_subflow *const *places,
                         size_t count)
{
    do {
        for (size_t i = 0; i < count; i++)
            if (!places[i])
                return i;
    } while (make_room(directory, places == directory->assets));
    return count;
}

struct received_subflow *directory_add_subflow(mmt_receiver *receiver, struct received_flow *flow,
                                               uint16_t packet_id)
{
    struct directory *directory = &receiver->directory;
    size_t place = free_place(directory, directory->subflows, MAX_SUBFLOWS);
    struct received_subflow *subflow = place < MAX_SUBFLOWS ? malloc(sizeof *subflow) : NULL;
    if (!subflow)
        return NULL;
    subflow_init(subflow, receiver, flow, packet_id);
    directory->subflows[place] = subflow;
    directory->subflow_count += place == directory->subflow_count;
    LIST_INSERT_HEAD(&directory->buckets[bucket_of(directory, packet_id)], subflow, in_bucket);
    return subflow;
}

bool directory_make_asset(struct received_subflow *subflow)
{
    if (subflow->is_asset)
        return true;
    struct directory *directory = &subflow->receiver->directory;
    size_t index = free_place(directory, directory->assets, MMT_MAX_ASSETS);
    if (index == MMT_MAX_ASSETS)
        return false;
    directory->assets[index] = subflow;
    subflow->asset.index = (uint32_t)index;
    subflow->is_asset = true;
    return true;
}

/* Nothing says that the service needs it: no table, or in a stream without tables no track. */
static bool is_stranger(const struct received_subflow *subflow)
{
    return !subflow->asset.announced && subflow->asset.packet_id != MMTP_SIGNALLING_PACKET_ID &&
           (!subflow->assembler.layout || subflow->receiver->service.complete_tables);
}

void directory_shed(struct directory *directory, const struct budget *budget)
{
    size_t half = budget->limit / 2;
    if (budget->used < directory->used_after_shedding)
        directory->used_after_shedding = budget->used;
    if (budget->used <= half || budget->used - directory->used_after_shedding < half / 4)
        return;
    FOR_EACH_SUBFLOW (directory, subflow)
        if (is_stranger(subflow))
            subflow_leave(subflow);
    FOR_EACH_SUBFLOW (directory, subflow)
        if (budget->used > half && subflow->assembler.pending_count && !subflow->assembler.layout)
            subflow_leave(subflow);
    directory->used_after_shedding = budget->used;
}

void directory_free(struct directory *directory)
{
    for (size_t i = 0; i < directory->flow_count; i++)
        directory_remove_flow(directory, &directory->flows[i]);
}
