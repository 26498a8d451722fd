/* The file of --key: a line a key, its id and then 64 hexadecimal digits. No error quotes it. */
#ifndef TOOLS_CLI_KEY_FILE_H
#define TOOLS_CLI_KEY_FILE_H

#include "mmtcast/core.h"

struct key_file {
    const char *path; /* NULL if there is none */
    mmt_key keys[MMT_MAX_KEYS];
    size_t count;
};

/* Fills it from its path. Warns if others can read the file. */
int key_file_read(struct key_file *file, mmt_error *error);

typedef int key_taker(void *opaque, const mmt_key *keys, size_t count, mmt_error *error);

/* Reads it again, hands its keys to `take`, and says how that went. A failure changes nothing. */
void key_file_reload(const struct key_file *file, key_taker *take, void *opaque);

/* After the first of these, the second reloads the file if a SIGHUP has come. */
void key_file_catch_hangup(void);
void key_file_poll(const struct key_file *file, key_taker *take, void *opaque);

key_taker give_receiver_keys;

#endif
