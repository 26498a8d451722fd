/* The files of the page, built into the program. */
#include "tools/cli/embed.h"
#include "tools/cli/endpoint.h"
#include "tools/viewer/core.h"

/* clang-format off */
#define PAGE_FILES(X)                                                                              \
    X(index, html) X(style, css) X(icon, svg) X(audio, js) X(clock, js) X(codecs, js)              \
    X(controls, js) X(geometry, js) X(main, js) X(map, js) X(overlay, js) X(panel, js)             \
    X(placement, js) X(player, js) X(renderer, js) X(scene, js) X(service, js) X(sketch, js)       \
    X(steering, js) X(stream, js) X(video, js)
/* clang-format on */

#define X(stem, extension) EMBED(page_##stem, "tools/viewer/page/" #stem "." #extension);
PAGE_FILES(X)
#undef X

static const struct page_file {
    const char *path;
    const char *text;
} files[] = {
#define X(stem, extension) {"/" #stem "." #extension, page_##stem},
    PAGE_FILES(X)
#undef X
};

static const char *type_of(const char *path)
{
    if (has_extension(path, "js"))
        return "text/javascript; charset=utf-8";
    if (has_extension(path, "css"))
        return "text/css; charset=utf-8";
    return has_extension(path, "svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

bool serve_page_file(struct evhttp_request *request, const char *path)
{
    path = strcmp(path, "/") == 0 ? "/index.html" : path;
    for (const struct page_file *file = files; file < files + COUNT_OF(files); file++) {
        if (strcmp(path, file->path) != 0)
            continue;
        if (!http_expect(request, EVHTTP_REQ_GET))
            return true;
        struct evbuffer *body = evhttp_request_get_output_buffer(request);
        if (evbuffer_add_reference(body, file->text, strlen(file->text), NULL, NULL) < 0)
            http_refuse(request, HTTP_INTERNAL, "out of memory");
        else
            http_reply(request, type_of(path));
        return true;
    }
    return false;
}
