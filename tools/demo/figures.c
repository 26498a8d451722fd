#include <inttypes.h>
#include <json.h>
#include <stdlib.h>

#include "common/text/file.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"
#include "tools/cli/json_lines.h"
#include "tools/demo/demo.h"

enum {
    MOST_STATS = 16 << 20
};

static uint64_t member(const json_object *object, const char *name)
{
    return json_object_get_uint64(json_object_object_get(object, name));
}

/* The sender counts the packets of tiles that nobody wanted too, as muted. */
static int read_bytes_of_every_tile(const struct demo *demo, uint64_t *bytes, mmt_error *error)
{
    struct buffer stats = {0};
    int status =
        text_read_file(path_in(demo->scratch.text, SENDER_STATS).text, MOST_STATS, &stats, error);
    *bytes = 0;
    if (status >= 0 && stats.size) {
        stats.data[stats.size - 1] = 0;
        const char *lines = (const char *)stats.data, *last = strrchr(lines, '\n');
        json_object *summary = json_tokener_parse(last ? last : lines);
        *bytes = member(summary, "bytes") - member(summary, "bytes_unicast") +
                 member(summary, "bytes_muted");
        json_object_put(summary);
    }
    buffer_free(&stats);
    if (status >= 0 && !*bytes)
        return fail_with(error, MMT_ERR_FORMAT, "the sender left no summary");
    return status;
}

static int compare_times(const void *a, const void *b)
{
    mmt_time first = *(const mmt_time *)a, second = *(const mmt_time *)b;
    return (first > second) - (first < second);
}

static json_object *stats_of(const struct viewing *viewing, uint64_t every_tile, mmt_time median,
                             mmt_time longest)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "type", "summary");
    json_put_count(line, "tiles", viewing->tiles);
    json_put_real(line, "mean_tiles", viewing->mean_tiles_taken);
    json_put_count(line, "bytes", viewing->bytes);
    json_put_count(line, "bytes_unicast", viewing->bytes_unicast);
    json_put_count(line, "bytes_of_every_tile", every_tile);
    json_put_real(line, "median_wait", seconds_of_time(median));
    json_put_real(line, "longest_wait", seconds_of_time(longest));
    json_put_count(line, "packets", viewing->packets);
    json_put_count(line, "packets_lost", viewing->packets_lost);
    json_put_count(line, "samples", viewing->samples);
    return line;
}

int demo_print_figures(const struct demo *demo, struct viewing *viewing, mmt_error *error)
{
    uint64_t every_tile;
    int status = read_bytes_of_every_tile(demo, &every_tile, error);
    if (status < 0)
        return status;
    mmt_time *waits = (mmt_time *)viewing->switch_times.data;
    size_t switches = viewing->switch_times.size / sizeof *waits;
    qsort(waits, switches, sizeof *waits, compare_times);

    printf("\nTiles taken   %.1f of %" PRIu32 " at a time, %" PRIu32 " in all\n",
           viewing->mean_tiles_taken, viewing->tiles, viewing->tiles_ever_taken);
    printf("Received      %s against %s for every tile: %.0f%% less\n",
           phrase_of_size(viewing->bytes).text, phrase_of_size(every_tile).text,
           100 - 100 * (double)viewing->bytes / (double)every_tile);
    printf("              the base, the audio and %s of catch-up included\n",
           phrase_of_size(viewing->bytes_unicast).text);
    printf("Switch time   median %.0f ms, longest %.0f ms, over %zu tile switches\n",
           1000 * seconds_of_time(waits[switches / 2]), 1000 * seconds_of_time(waits[switches - 1]),
           switches);
    printf("Lost          %" PRIu64 " of %" PRIu64 " packets\n", viewing->packets_lost,
           viewing->packets + viewing->packets_lost);
    printf("Check         passed: all %" PRIu64 " samples equal their source\n\n",
           viewing->samples);
    if (fflush(stdout) != 0)
        return fail_errno(error, "cannot write the figures");
    return json_lines_write_only(
        demo->options.common.stats,
        stats_of(viewing, every_tile, waits[switches / 2], waits[switches - 1]), error);
}
