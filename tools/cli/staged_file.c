#include "tools/cli/staged_file.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAMES_TRIED = 1000
};

struct identity {
    uint64_t device, inode;
};

void spared_files_add(struct spared_files *spared, const char *path)
{
    struct stat status;
    if (path && stat(path, &status) == 0)
        buffer_put(&spared->identities, &(struct identity){status.st_dev, status.st_ino},
                   sizeof(struct identity));
}

void spared_files_free(struct spared_files *spared)
{
    buffer_free(&spared->identities);
}

static int check_target(const char *path, const struct spared_files *spared, mmt_error *error)
{
    struct stat status;
    if (spared->identities.failed)
        return fail_memory(error);
    if (stat(path, &status) != 0)
        return MMT_OK;
    const struct identity *known = (const struct identity *)spared->identities.data;
    for (size_t i = 0; i < spared->identities.size / sizeof *known; i++)
        if (known[i].device == status.st_dev && known[i].inode == status.st_ino)
            return fail_with(error, MMT_ERR_ARGUMENT, "%s is both input and output", path);
    if (!S_ISREG(status.st_mode))
        return fail_with(error, MMT_ERR_ARGUMENT, "%s is there, and is not a regular file", path);
    return MMT_OK;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* A name may be held by another of our files, or be left from a run that was killed. */
static int open_hidden(struct staged_file *file, mmt_error *error)
{
    size_t size = strlen(file->path) + 64;
    file->hidden_path = malloc(size);
    if (!file->hidden_path)
        return fail_memory(error);
    for (int i = 0; i < NAMES_TRIED; i++) {
        int folder = folder_length(file->path);
        snprintf(file->hidden_path, size, "%.*s.%.200s.%ld-%d", folder, file->path,
                 file->path + folder, (long)getpid(), i);
        file->stream = fopen(file->hidden_path, "w+bxe");
        if (file->stream || errno != EEXIST)
            break;
    }
    return file->stream ? MMT_OK : fail_errno(error, "cannot write %s", file->path);
}

int staged_open(struct staged_file *file, const char *path, const struct spared_files *spared,
                mmt_error *error)
{
    *file = (struct staged_file){0};
    int status = check_target(path, spared, error);
    if (status < 0)
        return status;
    file->path = strdup(path);
    status = file->path ? open_hidden(file, error) : fail_memory(error);
    return status < 0 ? staged_close(file, status, error) : MMT_OK;
}

int staged_write(struct staged_file *file, struct bytes bytes, mmt_error *error)
{
    if (bytes.size && fwrite(bytes.data, 1, bytes.size, file->stream) != bytes.size)
        return fail_errno(error, "cannot write %s", file->path);
    return MMT_OK;
}

int staged_close(struct staged_file *file, int status, mmt_error *error)
{
    if (file->stream) {
        bool closed = fclose(file->stream) == 0;
        if (status >= 0 && (!closed || rename(file->hidden_path, file->path) != 0))
            status = fail_errno(error, "cannot write %s", file->path);
        if (status < 0)
            unlink(file->hidden_path);
    }
    free(file->path);
    free(file->hidden_path);
    *file = (struct staged_file){0};
    return status;
}

void staged_discard(struct staged_file *file)
{
    staged_close(file, MMT_ERR_IO, NULL);
}

int staged_write_whole(const char *path, const struct buffer *content,
                       const struct spared_files *spared, mmt_error *error)
{
    struct staged_file file;
    int status = content->failed ? fail_memory(error) : staged_open(&file, path, spared, error);
    if (status < 0)
        return status;
    return staged_close(&file, staged_write(&file, buffer_bytes(content), error), error);
}

int make_folder_of(const char *path, mmt_error *error)
{
    char *folder = strndup(path, (size_t)folder_length(path));
    if (!folder)
        return fail_memory(error);
    int status = MMT_OK;
    if (*folder && mkdir(folder, 0777) != 0 && errno != EEXIST)
        status = fail_errno(error, "cannot make the folder %s", folder);
    free(folder);
    return status;
}
