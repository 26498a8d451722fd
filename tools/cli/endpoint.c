#include "tools/cli/endpoint.h"

#include <limits.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error/error.h"

bool looks_like_url(const char *text)
{
    const char *mark = strstr(text, "://");
    return (mark && mark == text + strcspn(text, ":/")) || strncasecmp(text, "udp:", 4) == 0;
}

int endpoint_parse(struct endpoint *endpoint, const char *text, mmt_error *error)
{
    *endpoint = (struct endpoint){0};
    if (looks_like_url(text))
        return udp_location_parse(&endpoint->location, text, error);
    mmt_address address;
    if (mmt_address_parse(&address, text, NULL) == MMT_OK)
        return fail_with(error, MMT_ERR_ARGUMENT, "write an address as udp://%s", text);
    endpoint->capture = text;
    return MMT_OK;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

static bool has_extension_among(const char *path, const char *const *extensions)
{
    while (*extensions && !has_extension(path, *extensions))
        extensions++;
    return *extensions;
}

bool names_foreign_media(const char *path)
{
    return has_extension_among(path, (const char *const[]){"mkv", "webm", "avi", "flv", "m2ts",
                                                           "mts", "mpg", "m3u8", NULL});
}

static bool names_media(const char *path)
{
    return names_foreign_media(path) ||
           has_extension_among(path, (const char *const[]){"mp4", "mov", "m4a", "mpu", "ts", "mpd",
                                                           "v3c", "heic", "xml", NULL});
}

int endpoint_parse_destination(struct endpoint *endpoint, const char *text, mmt_error *error)
{
    int status = endpoint_parse(endpoint, text, error);
    if (status < 0 || !endpoint->capture)
        return status;
    if (names_media(text))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "-o takes udp://group:port or a capture file such as out.pcap, not %s",
                         text);
    if (strcmp(text, "-") == 0 && isatty(STDOUT_FILENO))
        return fail_with(error, MMT_ERR_ARGUMENT, "not writing a capture to a terminal");
    return MMT_OK;
}

/* The folder that holds `path`, and the name in it. */
static const char *locate(const char *path, struct stat *folder)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char here[PATH_MAX];
    snprintf(here, sizeof here, "%.*s.", (int)(name - path), path);
    return stat(here, folder) == 0 ? name : NULL;
}

bool same_output(const char *a, const char *b)
{
    struct stat first, second;
    if (!a || !b || (stat(a, &first) == 0 && S_ISCHR(first.st_mode)))
        return false;
    const char *name_a = locate(a, &first), *name_b = locate(b, &second);
    return same_file(a, b) || (name_a && name_b && strcmp(name_a, name_b) == 0 &&
                               first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
