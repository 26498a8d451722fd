#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/bytes/bytes.h"
#include "common/loop/driver.h"
#include "tools/cli/console.h"
#include "tools/commands.h"

struct keygen_options {
    struct common_options common;
    bool add;
};

static const struct option_spec specs[] = {
    {"output", "FILE", parse_text, offsetof(struct keygen_options, common.output), "the key file"},
    {"add", NULL, parse_switch, offsetof(struct keygen_options, add),
     "add a key to an existing file, to change keys on air"},
    {0},
};

static bool has_id(const struct key_file *file, uint16_t id)
{
    for (size_t i = 0; i < file->count; i++)
        if (file->keys[i].id == id)
            return true;
    return false;
}

/* One after the last key's, so that an id does not soon come to mean another key. */
static uint16_t next_id(const struct key_file *file)
{
    uint16_t id = file->count ? file->keys[file->count - 1].id : 1;
    while (has_id(file, id))
        id++;
    return id;
}

/* In one write, so that a program that reads the file meanwhile sees no half of a key. */
static int append_key(int descriptor, const char *path, const mmt_key *key, mmt_error *error)
{
    struct stat facts;
    char last = '\n';
    if (fstat(descriptor, &facts) != 0 ||
        (facts.st_size && pread(descriptor, &last, 1, facts.st_size - 1) != 1))
        return fail_errno(error, "cannot read %s", path);
    char line[80];
    int size = snprintf(line, sizeof line, "%s%u ", last == '\n' ? "" : "\n", key->id);
    for (size_t i = 0; i < sizeof key->secret; i++)
        size += snprintf(line + size, 3, "%02x", key->secret[i]);
    line[size++] = '\n';
    errno = ENOSPC; /* a short write sets none */
    bool written = write(descriptor, line, (size_t)size) == size && fsync(descriptor) == 0;
    explicit_bzero(line, sizeof line);
    return written ? MMT_OK : fail_errno(error, "cannot write %s", path);
}

static int make_key(struct key_file *file, bool add, mmt_error *error)
{
    int status = add ? key_file_read(file, error) : MMT_OK;
    if (status < 0)
        return status;
    if (file->count == MMT_MAX_KEYS)
        return fail_with(error, MMT_ERR_LIMIT, "%s is at the limit of %d keys: delete its old ones",
                         file->path, MMT_MAX_KEYS);
    mmt_key *key = &file->keys[file->count];
    key->id = next_id(file);
    status = fill_random(key->secret, sizeof key->secret, error);
    if (status < 0)
        return status;

    int flags = O_RDWR | O_APPEND | O_CLOEXEC | (add ? 0 : O_CREAT | O_EXCL);
    int descriptor = open(file->path, flags, S_IRUSR | S_IWUSR);
    if (descriptor < 0 && errno == EEXIST)
        return fail_with(error, MMT_ERR_IO, "%s exists; --add adds a key to it", file->path);
    if (descriptor < 0)
        return fail_errno(error, "cannot open %s", file->path);
    status = append_key(descriptor, file->path, key, error);
    close(descriptor);
    if (status >= 0)
        say("Wrote the key with id %u to %s", key->id, file->path);
    else if (!add)
        unlink(file->path);
    return status;
}

static int run(void *parsed)
{
    const struct keygen_options *options = parsed;
    struct key_file file = {.path = options->common.output};
    if (options->common.operand_count || !file.path || strcmp(file.path, "-") == 0)
        return usage_error(&keygen_command, "name the key file with -o FILE");
    mmt_error error;
    int status = make_key(&file, options->add, &error);
    explicit_bzero(&file, sizeof file);
    if (status < 0)
        say_error("%s", error.message);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

const struct command keygen_command = {
    .name = "keygen",
    .operands = "-o FILE [--add]",
    .summary = "Make a key for --key",
    .details = "Only its owner can read the new file, and an existing one is never replaced.\n"
               "Give the sender and each receiver a copy.\n",
    .options = specs,
    .options_size = sizeof(struct keygen_options),
    .run = run,
};
