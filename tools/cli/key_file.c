#include "tools/cli/key_file.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/text/decode.h"
#include "common/text/file.h"
#include "common/text/hex.h"
#include "common/text/utf8.h"
#include "mmtcast/receiver.h"
#include "tools/cli/console.h"

#define BLANKS     " \t"
#define KEY_DIGITS (2 * sizeof((mmt_key){0}.secret))
#define HEX_DIGITS "0123456789abcdefABCDEF"

static volatile sig_atomic_t asked_to_read;

static int parse_line(struct key_file *file, const char *line, mmt_error *error)
{
    line += strspn(line, BLANKS);
    if (!*line || *line == '#')
        return MMT_OK;
    size_t id_digits = strspn(line, "0123456789");
    unsigned long id = strtoul(line, NULL, 10);
    const char *secret = line + id_digits + strspn(line + id_digits, BLANKS);
    if (!id_digits || id > UINT16_MAX || strspn(secret, HEX_DIGITS) != KEY_DIGITS ||
        secret[KEY_DIGITS + strspn(secret + KEY_DIGITS, BLANKS)])
        return fail_with(
            error, MMT_ERR_FORMAT,
            "expected an id up to 65535 and 64 hexadecimal digits, as `keygen` writes");
    for (size_t i = 0; i < file->count; i++)
        if (file->keys[i].id == id)
            return fail_with(error, MMT_ERR_FORMAT, "the id %lu comes twice", id);
    if (file->count == MMT_MAX_KEYS)
        return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d keys", MMT_MAX_KEYS);
    mmt_key *key = &file->keys[file->count++];
    key->id = (uint16_t)id;
    hex_parse((struct bytes){(const uint8_t *)secret, KEY_DIGITS}, key->secret, &(size_t){0});
    return MMT_OK;
}

static int parse(struct key_file *file, char *text, mmt_error *error)
{
    for (size_t number = 1; text; number++) {
        int status = parse_line(file, strsep(&text, "\n"), error);
        if (status < 0)
            return fail_within(error, status, "%s, line %zu", file->path, number);
    }
    return file->count ? MMT_OK : fail_with(error, MMT_ERR_FORMAT, "%s holds no key", file->path);
}

static bool holds_a_secret(const char *text)
{
    for (; *text; text++)
        if (strspn(text, HEX_DIGITS) >= KEY_DIGITS)
            return true;
    return false;
}

static void wipe(struct buffer *text)
{
    if (text->data)
        explicit_bzero(text->data, text->capacity);
    buffer_free(text);
}

int key_file_read(struct key_file *file, mmt_error *error)
{
    struct stat facts = {0};
    if (stat(file->path, &facts) != 0 && holds_a_secret(file->path))
        return fail_with(error, MMT_ERR_ARGUMENT, "--key takes the name of a file, never a key");
    struct buffer saved = {0}, text = {0};
    file->count = 0;
    int status = text_read_file(file->path, 1 << 20, &saved, error);
    /* Any byte is Latin-1, so a comment in another code page does no harm. */
    if (status >= 0)
        status =
            text_decode(buffer_bytes(&saved),
                        utf8_valid_size(buffer_bytes(&saved)) == saved.size ? NULL : "ISO-8859-1",
                        file->path, &text, error);
    if (status >= 0)
        status = parse(file, (char *)text.data, error);
    wipe(&saved);
    wipe(&text);
    if (status >= 0 && S_ISREG(facts.st_mode) && facts.st_mode & S_IROTH)
        say_warning("every user of this machine can read the keys in %s", file->path);
    return status;
}

static void on_hangup(int number)
{
    (void)number;
    asked_to_read = 1;
}

void key_file_catch_hangup(void)
{
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_hangup, .sa_flags = SA_RESTART}, NULL);
}

void key_file_poll(const struct key_file *file, key_taker *take, void *opaque)
{
    if (!asked_to_read)
        return;
    asked_to_read = 0;
    key_file_reload(file, take, opaque);
}

void key_file_reload(const struct key_file *file, key_taker *take, void *opaque)
{
    struct key_file fresh = {.path = file->path};
    mmt_error error;
    if (key_file_read(&fresh, &error) < 0 || take(opaque, fresh.keys, fresh.count, &error) < 0)
        say_warning("keeping the old keys: %s", error.message);
    else
        say("Read %s again: its last key has the id %u", file->path,
            fresh.keys[fresh.count - 1].id);
    explicit_bzero(&fresh, sizeof fresh);
}

int give_receiver_keys(void *receiver, const mmt_key *keys, size_t count, mmt_error *error)
{
    return mmt_receiver_set_keys(receiver, keys, count, error);
}
