#include "sender/audience/answers.h"

#include "common/time/time.h"
#include "sender/audience/token.h"
#include "sender/core.h"
#include "sender/packets/emit.h"
#include "signalling/message.h"
#include "signalling/model/description.h"
#include "signalling/omaf/application.h"

enum {
    MOST_NEWS_A_TURN = 32
};

struct answering {
    mmt_sender *sender;
    struct viewer *viewer;
    mmt_time now;
};

static bool send_bytes(const struct answering *to, struct bytes message)
{
    struct viewer *viewer = to->viewer;
    struct burst *burst = &to->sender->burst;
    struct flow flow = {.destination = viewer->known.address,
                        .packet_counter = viewer->sequence_number};
    struct subflow subflow = {.flow = &flow,
                              .packet_id = MMTP_SIGNALLING_PACKET_ID,
                              .sequence_number = viewer->sequence_number};
    struct transfer transfer = message_transfer(&subflow, message);
    burst_begin(burst, BURST_LIMIT);
    transfer_fill(&transfer, &to->sender->settings, to->now, burst, NULL);
    for (size_t i = 0; i < burst->count; i++) {
        if (!emit_reply(to->sender, viewer,
                        (struct bytes){burst->packets[i].data, burst->packets[i].size}))
            return false;
        viewer->sequence_number++;
    }
    return true;
}

static bool send_message(const struct answering *to, struct syntax_item message)
{
    struct buffer *bytes = &to->sender->replier.message;
    buffer_clear(bytes);
    return signalling_write(&to->sender->codes, &message, bytes, NULL) < 0 ||
           send_bytes(to, buffer_bytes(bytes));
}

static bool send_omaf(const struct answering *to, struct omaf_application_message body)
{
    body.application_identifier = bytes_of_text(OMAF_APPLICATION_URN);
    return send_message(to,
                        (struct syntax_item){SYNTAX_ITEM(omaf_application_message, &body),
                                             .version = (uint8_t)to->sender->announcer.generation});
}

static bool send_token(const struct answering *to)
{
    uint8_t token[ADDRESS_TOKEN_SIZE];
    struct address_token body = {{token, sizeof token}};
    return token_make(token, &to->sender->settings, &to->viewer->known.address, to->now) &&
           send_message(to, (struct syntax_item){SYNTAX_ITEM(address_token, &body)});
}

static void send_tables(const struct answering *to)
{
    struct cursor round = cursor_over(buffer_bytes(&to->sender->announcer.full_round));
    size_t left = BURST_LIMIT;
    for (struct bytes message; round.left && to->sender->state == SENDER_ON_AIR;
         left -= message.size) {
        message = cursor_take(&round, cursor_u32(&round));
        if (message.size > left || !send_bytes(to, message))
            return;
    }
}

static void announce_catch_ups(const struct answering *to)
{
    struct packet_range ranges[MMT_MAX_ASSETS];
    struct catch_up_notice body = {.ranges = ranges};
    const struct fifo *jobs = &to->viewer->owed.jobs;
    for (size_t i = 0; i < jobs->count && body.number_of_ranges < COUNT_OF(ranges); i++) {
        struct job *job = fifo_at(jobs, i);
        if (job->catch_up && !job->announced)
            ranges[body.number_of_ranges++] = (struct packet_range){
                to->sender->schedule.assets[job->asset]->subflow.packet_id, job->next, job->count};
        job->announced = true;
    }
    if (body.number_of_ranges)
        send_message(to, (struct syntax_item){SYNTAX_ITEM(catch_up_notice, &body)});
}

/* OMAF 9.3.2.5 */
static bool tell_of_tile(const struct answering *to, uint16_t packet_id,
                         const mmt_description *description)
{
    struct coverage_region regions[16] = {0};
    size_t count = (size_t)min64((int64_t)description->coverage_count, COUNT_OF(regions));
    for (size_t i = 0; i < count; i++)
        regions[i].sphere_region = wire_of_region(&description->coverage[i]);
    struct content_coverage coverage = {.coverage_shape_type =
                                            (uint8_t)description->coverage->shape,
                                        .regions = regions,
                                        .num_regions = count};
    return send_omaf(to, (struct omaf_application_message){
                             .app_message_type = OMAF_ASSET_INFORMATION,
                             .asset = {.packet_id = packet_id, .content_coverage = coverage}});
}

/* T/AI 109.1 10.3.1. A camera's asset has no regions. */
static bool tell_of_regions(const struct answering *to, uint16_t packet_id, int32_t group_id)
{
    const struct asset_group_message *groups = to->sender->announcer.groups;
    struct viewdependent_packet_message body = {.packet_id = packet_id};
    for (size_t i = 0; groups && i < groups->num_asset_groups; i++) {
        if (groups->asset_groups[i].asset_group_id == group_id) {
            body.regions = groups->asset_groups[i].regions;
            body.num_regions = groups->asset_groups[i].num_regions;
        }
    }
    return send_message(to,
                        (struct syntax_item){SYNTAX_ITEM(viewdependent_packet_message, &body),
                                             .version = (uint8_t)to->sender->announcer.generation});
}

static void send_news(const struct answering *to)
{
    const mmt_sender *sender = to->sender;
    struct asset_set *news = &to->viewer->owed.news;
    for (size_t i = 0, told = 0; !set_is_empty(news) && told < MOST_NEWS_A_TURN; i++) {
        if (!set_has(news, i))
            continue;
        const mmt_description *description = &sender->announcer.descriptions[i];
        uint16_t packet_id = sender->schedule.assets[i]->subflow.packet_id;
        if (!(description->coverage_count ? tell_of_tile(to, packet_id, description)
                                          : tell_of_regions(to, packet_id, description->group)))
            return;
        set_remove(news, i);
        told++;
    }
}

void answer_viewer(mmt_sender *sender, struct viewer *viewer, mmt_time now)
{
    struct answering to = {sender, viewer, now};
    struct owed *owed = &viewer->owed;
    if (owed->token && !send_token(&to))
        return;
    owed->token = false;
    if (owed->support_response)
        owed->support_response = !send_omaf(
            &to, (struct omaf_application_message){.app_message_type = OMAF_SUPPORT_RESPONSE,
                                                   .view_dependent_support =
                                                       sender->demand.scene.has[PLACED_ON_SPHERE]});
    if (owed->tables)
        send_tables(&to);
    owed->tables = false;
    announce_catch_ups(&to);
    send_news(&to);
}
