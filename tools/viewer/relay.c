#include "tools/viewer/relay.h"

#include <event2/bufferevent.h>

#include "common/time/time.h"

enum record_kind {
    RECORD_MESSAGE,
    RECORD_SAMPLE,
};

enum {
    STALLED_SECONDS = 10
};

struct sample_head sample_head_of(const mmt_asset *asset, const mmt_sample *sample,
                                  mmt_time presentation_time)
{
    struct sample_head head;
    int64_t duration = rescale(sample->duration, mmt_track_timescale(asset->track), 1000000);
    store32(head.bytes, (uint32_t)sizeof head.bytes - 4 + sample->size);
    head.bytes[4] = RECORD_SAMPLE;
    head.bytes[5] = (uint8_t)asset->index;
    head.bytes[6] = !(sample->flags & MMT_SAMPLE_NON_SYNC);
    store32(head.bytes + 7, sample->entry_index ? sample->entry_index : 1);
    store64(head.bytes + 11, (uint64_t)(presentation_time / 1000));
    store32(head.bytes + 19, (uint32_t)min64(duration, UINT32_MAX));
    return head;
}

static struct bufferevent *socket_of(const struct page *page)
{
    return evhttp_connection_get_bufferevent(evhttp_request_get_connection(page->request));
}

static void on_close(struct evhttp_connection *connection, void *opaque)
{
    (void)connection;
    struct page *page = opaque;
    /* A connection that fails leaves its unfinished request for us to free. */
    if (!evhttp_request_get_connection(page->request))
        evhttp_send_reply_end(page->request);
    page->request = NULL;
}

struct page *relay_admit(struct relay *relay, struct evhttp_request *request)
{
    for (struct page *page = relay->pages; page < relay->pages + MOST_PAGES; page++) {
        if (page->request)
            continue;
        page->request = request;
        evhttp_connection_set_closecb(evhttp_request_get_connection(request), on_close, page);
        struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
        evhttp_add_header(headers, "Content-Type", "application/octet-stream");
        evhttp_send_reply_start(request, HTTP_OK, NULL);
        bufferevent_set_timeouts(socket_of(page), NULL, &(struct timeval){STALLED_SECONDS, 0});
        bufferevent_set_max_single_write(socket_of(page), 1 << 18);
        return page;
    }
    http_refuse(request, HTTP_SERVUNAVAIL, "this receiver already has its 8 pages open");
    return NULL;
}

size_t relay_page_count(const struct relay *relay)
{
    size_t count = 0;
    for (size_t i = 0; i < MOST_PAGES; i++)
        count += relay->pages[i].request != NULL;
    return count;
}

static bool send_to(const struct page *page, struct bytes head, struct bytes body)
{
    struct evbuffer *chunk = evhttp_request_get_output_buffer(page->request);
    if (evbuffer_get_length(bufferevent_get_output(socket_of(page))) > MOST_QUEUED ||
        evbuffer_expand(chunk, head.size + body.size) < 0)
        return false;
    evbuffer_add(chunk, head.data, head.size);
    if (body.size)
        evbuffer_add(chunk, body.data, body.size);
    evhttp_send_reply_chunk(page->request, chunk);
    return true;
}

void relay_send(struct relay *relay, struct page *only, struct bytes head, struct bytes body)
{
    for (struct page *page = relay->pages; page < relay->pages + MOST_PAGES; page++) {
        if (!page->request || (only && page != only) || send_to(page, head, body))
            continue;
        relay->pages_dropped++;
        evhttp_connection_free(evhttp_request_get_connection(page->request));
    }
}

void relay_send_message(struct relay *relay, struct page *only, json_object *message)
{
    size_t size;
    const char *text =
        message ? json_object_to_json_string_length(message, JSON_C_TO_STRING_PLAIN, &size) : NULL;
    if (text) {
        uint8_t head[5] = {[4] = RECORD_MESSAGE};
        store32(head, (uint32_t)size + 1);
        relay_send(relay, only, (struct bytes){head, sizeof head},
                   (struct bytes){(const uint8_t *)text, size});
    }
    json_object_put(message);
}

void relay_end(struct relay *relay)
{
    for (struct page *page = relay->pages; page < relay->pages + MOST_PAGES; page++) {
        if (!page->request)
            continue;
        struct bufferevent *socket = socket_of(page);
        struct evhttp_request *request = page->request;
        evhttp_connection_set_closecb(evhttp_request_get_connection(request), NULL, NULL);
        page->request = NULL;
        bool chunked =
            evhttp_find_header(evhttp_request_get_output_headers(request), "Transfer-Encoding");
        if (chunked) /* otherwise closing ends it */
            evhttp_send_reply_end(request);
        evbuffer_unfreeze(bufferevent_get_output(socket), true);
        while (evbuffer_write(bufferevent_get_output(socket), bufferevent_getfd(socket)) > 0)
            ;
    }
}
