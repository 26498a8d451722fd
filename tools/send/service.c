#include "tools/send/service.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/text/file.h"
#include "common/text/xml_file.h"
#include "sender/authoring/authoring.h"
#include "signalling/codepoints.h"
#include "tools/cli/endpoint.h"

enum {
    FIRST_PACKET_ID = 0x0100
};

/* Passes over a byte-order mark, white space, and the zeros that UTF-16 puts between letters. */
static bool starts_with_tag(const uint8_t *start, size_t size)
{
    char letters[3] = "";
    for (size_t i = 0, count = 0; i < size && count < 2; i++) {
        if (i && !start[i] && !start[i - 1])
            return false;
        bool is_mark = i < 4 && (start[i] >= 0x80 || start[0] == 0x84);
        if (start[i] && !is_mark && (count || !isspace(start[i])))
            letters[count++] = (char)start[i];
    }
    bool is_box = size >= 8 && (!memcmp(start + 4, "mdat", 4) || !memcmp(start + 4, "moov", 4));
    return !is_box && letters[0] == '<' &&
           (isalpha((unsigned char)letters[1]) || letters[1] == '?' || letters[1] == '!');
}

bool looks_like_xml(const char *path)
{
    struct stat status;
    if (has_extension(path, "xml"))
        return true;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    uint8_t start[512];
    size_t size = fread(start, 1, sizeof start, file);
    fclose(file);
    return starts_with_tag(start, size);
}

static bool resolve(const struct service_file *service, const char *file, char *path, size_t size)
{
    const char *slash = strrchr(service->path, '/');
    int folder = slash && *file != '/' ? (int)(slash - service->path) + 1 : 0;
    return (size_t)snprintf(path, size, "%.*s%s", folder, service->path, file) < size;
}

bool service_file_media_path(const struct service_file *service, size_t index, char *path,
                             size_t size)
{
    return service->elements[index] && service->elements[index]->file &&
           resolve(service, service->elements[index]->file, path, size);
}

static int add_media(struct service_file *service, const struct described_asset *element,
                     struct playlist *playlist, mmt_error *error)
{
    char path[PATH_MAX];
    if (!resolve(service, element->file, path, sizeof path))
        return fail_with(error, MMT_ERR_LIMIT, "the path of the file is too long");
    size_t first = playlist_count(playlist);
    struct media_options defaults = playlist_options(playlist);
    struct media_options options = stream_options(element, defaults);
    playlist_set_options(playlist, &options);
    int status = playlist_add(playlist, path, element->track, error);
    playlist_set_options(playlist, &defaults);
    size_t count = playlist_count(playlist) - first;
    if (status >= 0 && count > 1 && element->packet_id)
        return fail_with(error, MMT_ERR_FORMAT,
                         "packet-id is for one track, but %s has %zu; expected track=\"ID\"", path,
                         count);
    for (size_t i = 0; status >= 0 && i < count; i++) {
        size_t size = strlen(element->id) + sizeof "/255";
        char *id = arena_take(&service->document.arena, size, 1);
        if (!id)
            return fail_memory(error);
        snprintf(id, size, count > 1 ? "%s/%zu" : "%s", element->id, i + 1);
        service->elements[first + i] = element;
        service->ids[first + i] = id;
    }
    return status;
}

int service_file_open(struct service_file *service, const char *path,
                      const mmt_codepoints *codepoints, struct playlist *playlist, mmt_error *error)
{
    if (service->path)
        return fail_with(error, MMT_ERR_ARGUMENT, "%s: a service has one description, which is %s",
                         path, service->path);
    struct service_document *document = &service->document;
    struct syntax_codes codes;
    codes_from(&codes, codepoints);
    service->path = path;
    int status = text_read_file(path, XML_FILE_MAX_SIZE, &service->text, error);
    if (status >= 0)
        status = document_parse(document, &codes, buffer_bytes(&service->text), path, error);
    for (size_t i = 0; status >= 0 && i < document->asset_count; i++) {
        const struct described_asset *element = &document->assets[i];
        status = element->file ? add_media(service, element, playlist, error) : MMT_OK;
        if (status < 0)
            error_add_context(error, "%s:%ld", path, element->line);
    }
    return status < 0 ? status
                      : authoring_apply(document, playlist, service->elements, service->ids, error);
}

void service_file_close(struct service_file *service)
{
    buffer_free(&service->text);
    document_free(&service->document);
}

static bool is_taken(const struct service_file *service, const mmt_sender *sender, uint16_t id)
{
    const mmt_asset_settings *asset;
    for (uint32_t i = 0; (asset = mmt_sender_asset(sender, i)); i++)
        if (asset->packet_id == id)
            return true;
    for (size_t i = 0; i < service->document.asset_count; i++)
        if ((service->document.assets[i].file || service->document.assets[i].authored) &&
            service->document.assets[i].packet_id == id)
            return true;
    return false;
}

int service_file_add_asset(const struct service_file *service, mmt_sender *sender, size_t index,
                           mmt_asset_settings *asset, mmt_error *error)
{
    const struct described_asset *element = service->elements[index];
    asset->id = service->ids[index];
    asset->packet_id = element ? element->packet_id : 0;
    for (uint16_t id = FIRST_PACKET_ID; !asset->packet_id; id++)
        asset->packet_id = is_taken(service, sender, id) ? 0 : id;
    int status = mmt_sender_add_asset(sender, asset, error);
    if (status < 0 && element)
        error_add_context(error, "%s:%ld", service->path, element->line);
    return status;
}

int service_file_apply(const struct service_file *service, mmt_sender *sender, mmt_error *error)
{
    if (!service->path)
        return MMT_OK;
    return mmt_sender_describe(sender, service->text.data, service->text.size, service->path,
                               error);
}

int service_file_reload(struct service_file *service, mmt_sender *sender, mmt_error *error)
{
    buffer_clear(&service->text);
    int status = text_read_file(service->path, XML_FILE_MAX_SIZE, &service->text, error);
    return status < 0 ? status : service_file_apply(service, sender, error);
}
