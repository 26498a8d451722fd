#include "tools/inspect/stream/messages.h"

#include "common/syntax/check.h"
#include "signalling/message.h"
#include "signalling/model/subject.h"
#include "signalling/private/requests.h"
#include "signalling/private/session.h"
#include "signalling/smt/feedback.h"
#include "tools/inspect/stream/inspection.h"
#include "tools/inspect/stream/references.h"

bool is_padding(struct bytes bytes)
{
    while (bytes.size && !bytes.data[bytes.size - 1])
        bytes.size--;
    return !bytes.size;
}

const char *message_name(const struct syntax_codes *codes, uint16_t message_id)
{
    const struct syntax_row *row = syntax_row_by_id(codes, &message_family, message_id);
    return row ? row->syntax->name : message_family.unknown_name;
}

bool packet_is_feedback(const struct syntax_codes *codes, const struct mmtp_packet *packet)
{
    struct payload_reader reader;
    enum mmtp_part part;
    struct bytes message;
    struct message_header header;
    if (packet->type != MMTP_SIGNALLING ||
        !signalling_payload_open(&reader, &part, packet->payload) || !part_begins(part) ||
        !signalling_payload_next(&reader, &message) || !signalling_peek(codes, message, &header))
        return false;
    const struct syntax_row *row = syntax_row_by_id(codes, &message_family, header.id);
    return row && (row->syntax == &interaction_feedback_message_syntax ||
                   row->syntax == &viewer_request_syntax || row->syntax == &repair_request_syntax ||
                   row->syntax == &reception_report_syntax);
}

static bool is_timestamp_table(const struct syntax_item *item)
{
    const struct mp_table *table = SYNTAX_BODY_OF(mp_table, item);
    return table && !table_defines_service(item) && table->number_of_assets &&
           table->assets[0].descriptor_count && table_has_only_timestamps(table);
}

/* Messages that only carry tables are told apart by the first of those. */
static struct topic_key key_of(const struct seen_subflow *subflow,
                               const struct syntax_item *message)
{
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    const struct interaction_feedback_table *feedback =
        count ? SYNTAX_BODY_OF(interaction_feedback_table, tables) : NULL;
    struct topic_key key = {.message_id = (uint16_t)message->id,
                            .subject = count ? tables->id : signalling_subject(message),
                            .timestamps = count == 1 && is_timestamp_table(tables)};
    key.routine = key.timestamps || feedback || subflow->flow->role != FLOW_BROADCAST;
    if (feedback)
        key.subject |= (uint32_t)feedback->table_type << 8 | feedback->interaction_target << 16;
    return key;
}

static void check_version(struct seen_subflow *subflow, const struct syntax *family,
                          const struct syntax_item *item, struct place place)
{
    enum {
        BYTES = 0,
        VERSION = 1,
        OF_TABLE = 2
    };
    struct inspection *inspection = subflow->flow->inspection;
    buffer_clear(&inspection->scratch);
    if (syntax_write(&inspection->codes, family, item, &inspection->scratch, NULL) < 0)
        return;
    uint32_t space = family == &table_family ? OF_TABLE : 0;
    struct version_key key = {space | BYTES, item->id, signalling_subject(item)};
    bool changed = versions_replace(&subflow->versions, key, buffer_bytes(&inspection->scratch));
    key.place = space | VERSION;
    bool stepped = versions_replace(&subflow->versions, key, (struct bytes){&item->version, 1});
    if (changed && !stepped)
        subflow_fault(subflow, FAULT_VERSION, place, "%s changes, but its version stays %u",
                      syntax_item_name(family, item), item->version);
}

/* What an unknown item is about is unknown too, so it need not replace the one before it. */
static void check_versions(struct seen_subflow *subflow, const struct syntax_item *message,
                           struct place place)
{
    if (!message->syntax || message->syntax == &interaction_feedback_message_syntax ||
        message->syntax == &end_of_stream_syntax)
        return;
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    if (!count)
        check_version(subflow, &message_family, message, place);
    for (size_t i = 0; i < count; i++)
        if (tables[i].syntax)
            check_version(subflow, &table_family, &tables[i], place);
}

struct field_context {
    struct seen_subflow *subflow;
    struct place place;
};

static void on_field_fault(void *opaque, const char *path, const char *problem)
{
    struct field_context *context = opaque;
    subflow_fault(context->subflow, FAULT_FIELD, context->place, "%s %s", path, problem);
}

static enum novelty file(struct seen_subflow *subflow, struct topic_key key, struct bytes bytes,
                         struct place place)
{
    enum novelty novelty = catalogue_add(&subflow->catalogue, key, bytes, place);
    if (novelty == MESSAGE_NO_ROOM)
        inspection_over_limit(subflow->flow->inspection);
    return novelty;
}

bool inspect_message(struct seen_subflow *subflow, struct bytes bytes, struct place place)
{
    struct inspection *inspection = subflow->flow->inspection;
    const struct syntax_codes *codes = &inspection->codes;
    struct message_header header;
    struct syntax_item message;
    mmt_error error;
    arena_reset(&inspection->arena);
    signalling_peek(codes, bytes, &header);
    if (signalling_read(codes, bytes, &inspection->arena, &message, &error) < 0) {
        subflow_fault(subflow, FAULT_MESSAGE, place, "%s", error.message);
        file(subflow, (struct topic_key){header.id, .malformed = true, .routine = true}, bytes,
             place);
        return false;
    }
    struct cursor in = cursor_over(bytes);
    bytes = cursor_take(&in, header.size);
    struct bytes rest = cursor_rest(&in);
    if (!is_padding(rest))
        subflow_fault(subflow, FAULT_MESSAGE, place, "%s: %zu byte%s after its length",
                      message_name(codes, header.id), rest.size, plural(rest.size));

    bool is_new = file(subflow, key_of(subflow, &message), bytes, place) != MESSAGE_REPEATED;
    if (is_new)
        syntax_check(codes, &message_family, &message, on_field_fault,
                     &(struct field_context){subflow, place});
    if (subflow->flow->role == FLOW_BROADCAST) {
        check_versions(subflow, &message, place);
        service_take_signalling(subflow, &message, place);
        if (is_new)
            check_references(subflow, &message, place);
    }
    return message.syntax;
}
