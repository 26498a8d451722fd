#include "receiver/feedback/messages.h"

#include "common/time/time.h"
#include "receiver/core.h"
#include "signalling/model/pose.h"

static uint64_t last_processed(const mmt_receiver *receiver)
{
    mmt_time presenting = playhead_at(&receiver->playhead, receiver->context.now);
    return presenting ? ntp_of_time(presenting) : 0;
}

/*
 * An asset's first catch-up is from the moment that we joined, so that the time it took to
 * prove our address costs nothing.
 */
static bool is_owed_from_join(const struct received_subflow *subflow)
{
    return subflow->sequencer.awaiting && !subflow->asset.samples && !subflow->selected_at;
}

static void send_smt_pose(mmt_receiver *receiver)
{
    struct feedback *feedback = &receiver->feedback;
    const mmt_asset *asset = view_main_asset(receiver);
    struct pose_report report = {.pose = &receiver->view.pose,
                                 .scene = &receiver->view.scene,
                                 .asset_id = {asset->id, asset->id_size},
                                 .description = asset->description,
                                 .last_processed_media_timestamp = last_processed(receiver),
                                 .now = receiver->context.now,
                                 .version = feedback->pose_version};
    struct pose_message storage;
    outgoing_add(&feedback->outgoing, message_of_pose(&storage, &report), 1);
}

static void send_omaf(mmt_receiver *receiver, enum omaf_message_type type)
{
    struct omaf_application_message body = omaf_of_pose(type, &receiver->view.pose);
    body.viewport.last_processed_media_timestamp = last_processed(receiver);
    outgoing_add(&receiver->feedback.outgoing,
                 (struct syntax_item){SYNTAX_ITEM(omaf_application_message, &body),
                                      .version = receiver->feedback.pose_version},
                 1);
}

void send_pose(mmt_receiver *receiver, bool in_full)
{
    enum mmt_feedback_form form = receiver->context.settings.feedback_form;
    if (form == MMT_FEEDBACK_SMT ||
        (form == MMT_FEEDBACK_AUTOMATIC && !receiver->service.only_omaf)) {
        send_smt_pose(receiver);
        return;
    }
    if (in_full)
        send_omaf(receiver, OMAF_SUPPORT_QUERY);
    send_omaf(receiver, OMAF_VIEWPORT_FEEDBACK);
}

void send_request(mmt_receiver *receiver, unsigned copies)
{
    struct feedback *feedback = &receiver->feedback;
    struct wanted_asset assets[MMT_MAX_ASSETS];
    struct viewer_request body =
        request_with_token((struct bytes){feedback->token, feedback->token_size});
    body.tables_flag = !receiver->service.complete_tables;
    body.guided_flag = receiver->view.guided;
    body.last_processed_media_timestamp = last_processed(receiver);
    body.assets = assets;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        bool awaiting = subflow->sequencer.awaiting;
        if (is_owed_from_join(subflow))
            body.last_processed_media_timestamp = ntp_of_time(receiver->playhead.first_heard);
        if (subflow->asset.announced && subflow->asset.selected)
            assets[body.number_of_assets++] = (struct wanted_asset){
                .packet_id = subflow->asset.packet_id,
                .catch_up_flag = awaiting,
                .resume_flag = awaiting && subflow->can_resume,
                .packet_sequence_number = subflow->resume_at,
            };
    }
    outgoing_add(&feedback->outgoing,
                 (struct syntax_item){SYNTAX_ITEM(viewer_request, &body),
                                      .version = ++feedback->request_version},
                 copies);
}

void send_repair_request(mmt_receiver *receiver, const struct repair_wishes *wishes,
                         unsigned copies)
{
    struct feedback *feedback = &receiver->feedback;
    struct repair_request body = {
        {feedback->token, feedback->token_size}, wishes->ranges, wishes->count};
    outgoing_add(&feedback->outgoing,
                 (struct syntax_item){SYNTAX_ITEM(repair_request, &body),
                                      .version = ++feedback->repair_version},
                 copies);
    receiver->context.count.repair_requests++;
}

void send_report(mmt_receiver *receiver)
{
    const struct receiver_counters *count = &receiver->context.count;
    struct reception_report body = {(uint32_t)count->packets, (uint32_t)count->packets_missed,
                                    (uint32_t)count->packets_lost,
                                    (uint32_t)(receiver->jitter.value / 1000)};
    outgoing_add(&receiver->feedback.outgoing,
                 (struct syntax_item){SYNTAX_ITEM(reception_report, &body)}, 1);
}
