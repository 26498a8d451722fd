#include "tools/source/survey.h"

#include <stdlib.h>

#include "common/capture/reader.h"
#include "common/error/error.h"
#include "common/mmtp/payload.h"
#include "common/net/address.h"
#include "tools/cli/loop.h"

enum {
    SURVEY_BYTES = 256 << 20,
    TABLE_READER_MEMORY = 4 << 20,
    MOST_TABLE_READERS = 64,
};

bool flow_is_mmtp(const struct surveyed_flow *flow)
{
    return flow->convincing && flow->convincing * 8 >= flow->datagrams;
}

const char *survey_objection(const struct surveyed_flow *flow)
{
    bool has_keys = flow->survey && flow->survey->ring.count;
    if (flow->key_fits)
        return NULL;
    if (flow->sealed * 2 > flow->datagrams)
        return has_keys ? "encrypted under another key" : "encrypted; it needs --key";
    if (has_keys)
        return "not encrypted";
    if (!flow_is_mmtp(flow))
        return flow->headers ? "not MMTP: its lengths do not add up"
                             : "not MMTP: it has no MPU or signalling packet";
    if (flow->named_by)
        return "part of another flow's service";
    return flow->has_media || flow->lists_assets ? NULL : "MMTP, but with no media or MP table";
}

/* When the list is full, a new flow takes the place of the last one that is not MMTP. */
static struct surveyed_flow *flow_at(struct survey *survey, const mmt_address *destination)
{
    for (size_t i = 0; i < survey->count; i++)
        if (address_equal(&survey->flows[i].destination, destination))
            return &survey->flows[i];
    size_t place = survey->count;
    if (place < SURVEY_MAX_FLOWS)
        survey->count++;
    else
        while (--place && (survey->flows[place].convincing || survey->flows[place].named_by))
            ;
    struct surveyed_flow *flow = &survey->flows[place];
    if (flow->convincing || flow->tables)
        return NULL;
    *flow = (struct surveyed_flow){.destination = *destination, .survey = survey};
    return flow;
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct surveyed_flow *flow = opaque;
    flow->lists_assets |= event->type == MMT_EVENT_ASSET;
    struct surveyed_flow *named =
        event->type == MMT_EVENT_JOIN ? flow_at(flow->survey, &event->flow) : NULL;
    if (named && flow->named_by != named)
        named->named_by = flow;
}

static void read_tables(struct surveyed_flow *flow, const mmt_datagrams *datagram, mmt_time time)
{
    struct survey *survey = flow->survey;
    if (!flow->tables && !flow->named_by && survey->table_readers < MOST_TABLE_READERS) {
        mmt_receiver_settings settings = *survey->settings;
        settings.flow = flow->destination;
        settings.latency = 0;
        settings.feedback_form = MMT_FEEDBACK_NONE;
        settings.memory_limit = TABLE_READER_MEMORY;
        settings.on_event = on_event;
        settings.opaque = flow;
        survey->table_readers += mmt_receiver_new(&flow->tables, &settings, NULL) == MMT_OK;
    }
    if (flow->tables)
        mmt_receiver_input(flow->tables, datagram, time);
}

/* The header says which flow is the main one, so nothing needs to be opened. */
static void look_at_seal(struct surveyed_flow *flow, const struct seal_header *header)
{
    const struct stream_name *name = &header->name;
    const struct ring_key *key = keyring_find(&flow->survey->ring, name->key_id);
    uint32_t ssrc;
    flow->sealed++;
    flow->is_side_path = name->direction != SEAL_GROUP || name->path;
    if (key && !flow->key_fits && !flow->is_side_path)
        flow->key_fits = key_check(key, name, &ssrc) && ssrc == header->ssrc;
    flow->convincing += flow->key_fits;
}

static void look_at(struct surveyed_flow *flow, const mmt_datagrams *datagram, mmt_time time)
{
    flow->source = datagram->source;
    flow->datagrams++;
    flow->bytes += datagram->size;
    struct seal_header header;
    if (seal_header_read(&header, (struct bytes){datagram->data, datagram->size}))
        look_at_seal(flow, &header);
    struct mmtp_packet packet;
    if (flow->survey->ring.count ||
        mmtp_read(&packet, (struct bytes){datagram->data, datagram->size}) != MMTP_VALID ||
        (packet.type != MMTP_MPU && packet.type != MMTP_SIGNALLING))
        return;
    unsigned convincing = mmtp_packets_vouched_for(&packet);
    flow->headers++;
    flow->convincing += convincing;
    flow->has_media |= convincing && packet.type == MMTP_MPU;
    if (packet.type == MMTP_SIGNALLING && (convincing || !packet.packet_id))
        read_tables(flow, datagram, time);
}

int survey_capture(struct survey **survey, const char *path, const mmt_receiver_settings *settings,
                   mmt_error *error)
{
    struct capture_reader *reader;
    int status = capture_reader_open(&reader, path, error);
    if (status < 0)
        return status;
    *survey = calloc(1, sizeof **survey);
    if (!*survey) {
        capture_reader_close(reader);
        return fail_memory(error);
    }
    (*survey)->settings = settings;
    status = keyring_init(&(*survey)->ring, settings->keys, settings->key_count, NULL, error);
    if (status < 0) {
        capture_reader_close(reader);
        survey_free(*survey);
        return status;
    }

    /* A fault in the file ends the survey; whoever reads it in earnest reports that. */
    mmt_datagrams datagram;
    mmt_time time;
    uint64_t bytes = 0;
    bool has_service = false;
    while (!(has_service && bytes >= SURVEY_BYTES) && !interrupted() &&
           capture_reader_next(reader, &datagram, &time, NULL) > 0) {
        struct surveyed_flow *flow = flow_at(*survey, &datagram.destination);
        bytes += datagram.size;
        if (flow) {
            look_at(flow, &datagram, time);
            has_service = has_service || !survey_objection(flow);
        }
    }
    capture_reader_close(reader);
    return MMT_OK;
}

void survey_free(struct survey *survey)
{
    for (size_t i = 0; survey && i < survey->count; i++)
        mmt_receiver_free(survey->flows[i].tables);
    if (survey)
        keyring_free(&survey->ring);
    free(survey);
}
