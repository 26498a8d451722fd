#include "tools/http/metrics.h"

#include <stdio.h>

#include "common/bytes/bytes.h"

/* Whole numbers are counters and keep their keys, but for these. Other values are gauges. */
static const struct gauge {
    const char *key, *name;
} gauges[] = {
    {"time", "uptime_seconds"},
    {"bit_rate", "bits_per_second"},
    {"socket_buffer", "socket_buffer_bytes"},
    {"viewer_count", "viewers"},
    {"viewers", "viewers"},
    {"pages", "pages"},
};

/* An asset's other numbers only describe it. */
static const char *const asset_keys[] = {"samples", "samples_lost", "selected", "bit_rate"};

struct writer {
    struct evbuffer *out;
    bool failed;
};

struct metric {
    char name[128];
    bool is_counter;
};

static bool is_figure(json_object *value)
{
    json_type type = json_object_get_type(value);
    return type == json_type_int || type == json_type_double || type == json_type_boolean;
}

static struct metric declare(struct writer *writer, const char *prefix, const char *key,
                             json_object *value)
{
    struct metric metric = {.is_counter = json_object_is_type(value, json_type_int)};
    const char *name = key;
    for (size_t i = 0; i < COUNT_OF(gauges); i++) {
        if (strcmp(key, gauges[i].key) == 0) {
            name = gauges[i].name;
            metric.is_counter = false;
        }
    }
    snprintf(metric.name, sizeof metric.name, "%s_%s%s", prefix, name,
             metric.is_counter ? "_total" : "");
    writer->failed |= evbuffer_add_printf(writer->out, "# TYPE %s %s\n", metric.name,
                                          metric.is_counter ? "counter" : "gauge") < 0;
    return metric;
}

static void write_value(struct writer *writer, const struct metric *metric, const char *labels,
                        json_object *value)
{
    const char *text = json_object_get_string(value);
    if (json_object_is_type(value, json_type_boolean))
        text = json_object_get_boolean(value) ? "1" : "0";
    writer->failed |=
        !text || evbuffer_add_printf(writer->out, "%s%s %s\n", metric->name, labels, text) < 0;
}

static void write_assets(struct writer *writer, const char *prefix, json_object *assets,
                         const char *key)
{
    struct metric metric = {0};
    for (size_t i = 0; i < json_object_array_length(assets); i++) {
        json_object *asset = json_object_array_get_idx(assets, i);
        json_object *value = json_object_object_get(asset, key);
        const char *flow = json_object_get_string(json_object_object_get(asset, "flow"));
        if (!is_figure(value))
            continue;
        if (!*metric.name)
            metric = declare(writer, prefix, key, value);
        char labels[128];
        snprintf(labels, sizeof labels, "{packet_id=\"%d\",flow=\"%s\"}",
                 json_object_get_int(json_object_object_get(asset, "packet_id")), flow ? flow : "");
        write_value(writer, &metric, labels, value);
    }
}

static void write_object(struct writer *writer, const char *prefix, json_object *object)
{
    struct json_object_iter member;
    json_object_object_foreachC(object, member)
    {
        bool assets =
            strcmp(member.key, "assets") == 0 && json_object_is_type(member.val, json_type_array);
        char inner[64];
        snprintf(inner, sizeof inner, "%s_%s", prefix, assets ? "asset" : member.key);
        for (size_t i = 0; assets && i < COUNT_OF(asset_keys); i++)
            write_assets(writer, inner, member.val, asset_keys[i]);
        if (json_object_is_type(member.val, json_type_object))
            write_object(writer, inner, member.val);
        if (is_figure(member.val)) {
            struct metric metric = declare(writer, prefix, member.key, member.val);
            write_value(writer, &metric, "", member.val);
        }
    }
}

bool metrics_write(struct evbuffer *out, const char *role, json_object *status)
{
    struct writer writer = {out, false};
    char prefix[32];
    snprintf(prefix, sizeof prefix, "mmtcast_%s", role);
    write_object(&writer, prefix, status);
    return !writer.failed;
}
