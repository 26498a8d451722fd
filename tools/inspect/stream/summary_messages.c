/* The signalling in a report. */
#include <inttypes.h>
#define ZLIB_CONST
#include <zlib.h>

#include "common/text/utf8.h"
#include "signalling/base/messages.h"
#include "signalling/message.h"
#include "tools/inspect/stream/messages.h"
#include "tools/inspect/stream/summary.h"

enum {
    CONTENT_PLAIN = 1,
    CONTENT_GZIP = 2,
    GZIP_WINDOW = 16 + MAX_WBITS,
    LARGEST_CONTENT = 256 << 10,
    MALFORMED_BYTES_SHOWN = 48,
};

/* Gives its size, or 0 if it is malformed or too large. */
static size_t gunzip(struct bytes packed, uint8_t *content)
{
    z_stream stream = {.next_in = packed.data, .avail_in = (uInt)packed.size};
    stream.next_out = content;
    stream.avail_out = LARGEST_CONTENT;
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK)
        return 0;
    size_t size = inflate(&stream, Z_FINISH) == Z_STREAM_END ? stream.total_out : 0;
    inflateEnd(&stream);
    return size;
}

/* What is unpacked is charged to the arena, so that its limit covers all of it. */
static void summarise_content(struct report_node *node, const struct mmt_atsc3_message *message,
                              struct decoding *decoding)
{
    struct bytes content = message->atsc3_message_content;
    if (message->atsc3_message_content_compression == CONTENT_GZIP) {
        struct arena_mark mark = decoding->arena.top;
        uint8_t *unpacked = arena_take(&decoding->arena, LARGEST_CONTENT, 1);
        content = (struct bytes){unpacked, unpacked ? gunzip(content, unpacked) : 0};
        if (content.size)
            report_document(node, "content", content);
        else
            report_phrase(node, "note", "its content is malformed, or too large to unpack");
        decoding->arena.top = mark;
        arena_take(&decoding->arena, content.size, 1);
    } else if (message->atsc3_message_content_compression == CONTENT_PLAIN &&
               utf8_is_plain(content)) {
        report_document(node, "content", content);
    }
}

static void summarise_bytes(struct report_node *node, struct bytes bytes)
{
    char hex[2 * MALFORMED_BYTES_SHOWN + 1] = "";
    for (size_t i = 0; i < bytes.size && i < MALFORMED_BYTES_SHOWN; i++)
        snprintf(hex + 2 * i, 3, "%02x", bytes.data[i]);
    report_phrase(node, "first_bytes", hex);
}

static void summarise_count(struct report_node *node, const struct cadence *cadence)
{
    report_count(node, "count", cadence->count);
    report_show_as(node, "%" PRIu64 " time%s", cadence->count, plural(cadence->count));
    summarise_interval(node, cadence);
}

/* An only edition does not repeat the figures of its topic in the tree. */
static void summarise_edition(struct report_node *list, const struct edition *edition, bool is_only,
                              struct decoding *decoding)
{
    struct report_node *node = report_object(list, "edition");
    struct bytes bytes = buffer_bytes(&edition->bytes);
    if (!node)
        return;
    report_count(node, "size", bytes.size);
    struct phrase place = summarise_place(node, edition->cadence.first);
    if (is_only)
        summarise_count(node, &edition->cadence);
    report_title(node, "%zu byte%s, first at %s", bytes.size, plural(bytes.size), place.text);
    if (!is_only)
        summarise_count(node, &edition->cadence);
    report_end_line(node);

    mmt_error error = {.message = "there is no memory left to decode it"};
    struct syntax_item *message = arena_take(&decoding->arena, 1, sizeof *message);
    if (!message ||
        signalling_read(node->report->codes, bytes, &decoding->arena, message, &error) < 0) {
        report_phrase(node, "error", error.message);
        report_show_as(node, "%s", error.message);
        report_end_line(node);
        summarise_bytes(node, bytes);
        return;
    }
    report_structure(node, "message", &message_family, message);
    const struct mmt_atsc3_message *atsc = SYNTAX_BODY_OF(mmt_atsc3_message, message);
    if (atsc)
        summarise_content(node, atsc, decoding);
}

static void summarise_topic(struct report_node *list, const struct topic *topic,
                            struct decoding *decoding)
{
    struct report_node *node = report_object(list, "signalling");
    if (!node)
        return;
    const char *name = message_name(node->report->codes, topic->key.message_id);
    report_phrase(node, "name", name);
    report_count(node, "message_id", topic->key.message_id);
    report_count(node, "malformed", topic->key.malformed ? topic->cadence.count : 0);
    report_title(node, "%s 0x%04X%s", name, topic->key.message_id,
                 topic->key.malformed    ? ", malformed"
                 : topic->key.timestamps ? ", MPU timestamps"
                                         : "");
    summarise_count(node, &topic->cadence);
    report_count(node, "unlisted", topic->unlisted);
    report_show_as(node, "%" PRIu64 " of them not shown", topic->unlisted);
    if (!topic->unlisted)
        report_hide(node);

    struct report_node *editions = report_list(node, "editions");
    size_t count = topic_edition_count(topic);
    for (size_t i = 0; i < count; i++)
        summarise_edition(editions, topic_edition(topic, i), count == 1, decoding);
    if (topic->key.timestamps && decoding->timestamps_shown && editions)
        report_hide(editions->last);
    decoding->timestamps_shown |= topic->key.timestamps;
}

void summarise_catalogue(struct report_node *parent, const struct catalogue *catalogue,
                         struct decoding *decoding)
{
    struct report_node *list = report_list(parent, "signalling");
    for (const struct topic *topic = STAILQ_FIRST(&catalogue->topics); topic;
         topic = STAILQ_NEXT(topic, link))
        summarise_topic(list, topic, decoding);
}
