/* A file of JSON objects, one a line, as --stats and --events write them. */
#ifndef TOOLS_CLI_JSON_LINES_H
#define TOOLS_CLI_JSON_LINES_H

#include <json.h>
#include <stdio.h>

#include "common/bytes/bytes.h"
#include "mmtcast/driver.h"

struct json_lines {
    FILE *file; /* NULL if none was asked for, or after a failure */
    const char *path;
    bool failed;
};

/* With a NULL path there is no file; "-" is standard output. */
int json_lines_open(struct json_lines *lines, const char *path, mmt_error *error);

/* Frees the object. A failure is reported at once, ends the file, and does not stop the stream. */
void json_lines_write(struct json_lines *lines, json_object *object);

/* False if anything could not be written. */
bool json_lines_close(struct json_lines *lines);

/* A new line of --stats, with its `type` and `time`. */
json_object *json_stats_line(const char *type, mmt_time time);

/* The whole of --stats for a command without progress lines. Frees the line. */
int json_lines_write_only(const char *path, json_object *line, mmt_error *error);

/* Each adds a member, and accepts the NULL that running out of memory gives. */
json_object *json_put(json_object *object, const char *key, json_object *value);
json_object *json_append(json_object *array, json_object *value);
void json_put_count(json_object *object, const char *key, uint64_t count);
void json_put_real(json_object *object, const char *key, double number);
void json_put_text(json_object *object, const char *key, const char *text);
void json_put_address(json_object *object, const char *key, const mmt_address *address);
void json_put_pose(json_object *object, const mmt_pose *pose);
void json_put_sockets(json_object *object, const mmt_socket_status *status);

#endif
