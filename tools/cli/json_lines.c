#include "tools/cli/json_lines.h"

#include <errno.h>
#include <math.h>

#include "common/bytes/buffer.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/cli/output.h"

#define FORM (JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE)

int json_lines_open(struct json_lines *lines, const char *path, mmt_error *error)
{
    *lines = (struct json_lines){.path = path};
    if (!path)
        return MMT_OK;
    lines->file = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
    return lines->file ? MMT_OK : fail_errno(error, "cannot write %s", path);
}

bool json_lines_close(struct json_lines *lines)
{
    if (lines->file && lines->file != stdout && fclose(lines->file) != 0)
        lines->failed = true;
    lines->file = NULL;
    return !lines->failed;
}

void json_lines_write(struct json_lines *lines, json_object *object)
{
    if (lines->file && object &&
        (fprintf(lines->file, "%s\n", json_object_to_json_string_ext(object, FORM)) < 0 ||
         fflush(lines->file) != 0)) {
        say_error("cannot write %s: %s", lines->path, strerror(errno));
        lines->failed = true;
        json_lines_close(lines);
    }
    json_object_put(object);
}

json_object *json_stats_line(const char *type, mmt_time time)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "type", type);
    json_put_real(line, "time", seconds_of_time(time));
    return line;
}

int json_lines_write_only(const char *path, json_object *line, mmt_error *error)
{
    struct buffer text = {.failed = !line};
    const char *json = json_object_to_json_string_ext(line, FORM);
    buffer_put(&text, json, strlen(json));
    buffer_u8(&text, '\n');
    int status = !path         ? MMT_OK
                 : text.failed ? fail_memory(error)
                               : write_output(path, buffer_bytes(&text), error);
    buffer_free(&text);
    json_object_put(line);
    return status;
}

json_object *json_put(json_object *object, const char *key, json_object *value)
{
    if (object && json_object_object_add(object, key, value) == 0)
        return value;
    json_object_put(value);
    return NULL;
}

json_object *json_append(json_object *array, json_object *value)
{
    if (array && json_object_array_add(array, value) == 0)
        return value;
    json_object_put(value);
    return NULL;
}

void json_put_count(json_object *object, const char *key, uint64_t count)
{
    json_put(object, key, json_object_new_uint64(count));
}

void json_put_real(json_object *object, const char *key, double number)
{
    char text[32];
    double rounded = round(number * 1e6) / 1e6 + 0.0; /* the sum turns -0 into 0 */
    snprintf(text, sizeof text, "%.16g", rounded);
    json_put(object, key, isfinite(rounded) ? json_object_new_double_s(rounded, text) : NULL);
}

void json_put_text(json_object *object, const char *key, const char *text)
{
    json_put(object, key, json_object_new_string(text));
}

void json_put_address(json_object *object, const char *key, const mmt_address *address)
{
    json_put_text(object, key, address_format(address).text);
}

void json_put_pose(json_object *object, const mmt_pose *pose)
{
    json_put_real(object, "azimuth", pose->azimuth);
    json_put_real(object, "elevation", pose->elevation);
    json_put_real(object, "tilt", pose->tilt);
    json_put_real(object, "x", pose->x);
    json_put_real(object, "y", pose->y);
    json_put_real(object, "z", pose->z);
    json_put_real(object, "horizontal_fov", pose->horizontal_fov);
    json_put_real(object, "vertical_fov", pose->vertical_fov);
}

void json_put_sockets(json_object *object, const mmt_socket_status *status)
{
    json_put_count(object, "socket_buffer", status->buffer_size);
    json_put(object, "offload", json_object_new_boolean(status->offload));
    json_put_count(object, "dropped_by_kernel", status->kernel_drops);
    json_put_count(object, "dropped_stranger", status->strangers);
    json_put_count(object, "dropped_on_send", status->send_drops);
}
