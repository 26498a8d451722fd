#include "tools/trace/trace.h"

#include <math.h>
#include <strings.h>

#include "common/error/error.h"
#include "common/text/decode.h"
#include "common/text/file.h"
#include "common/text/utf8.h"
#include "common/time/time.h"
#include "tools/trace/csv.h"

enum {
    LARGEST_FILE = 64 << 20,
    LONGEST_HEADER = 4096,
    MOST_LINES_BEFORE_HEADER = 100,
};

enum column {
    TIME,
    AZIMUTH,
    ELEVATION,
    TILT, /* this and the rest may be left out */
    X,
    Y,
    Z,
    COLUMN_COUNT,
};

#define SECONDS "s sec seconds "
#define DEGREES "deg degrees \xC2\xB0 "
#define METRES  "m metres meters "

static const struct {
    const char *name;
    const char *units; /* each ends with a space */
    double limit;
} columns[COLUMN_COUNT] = {
    {"time", SECONDS, 1e6}, {"azimuth", DEGREES, 360}, {"elevation", DEGREES, 90},
    {"tilt", DEGREES, 360}, {"x", METRES, 1e6},        {"y", METRES, 1e6},
    {"z", METRES, 1e6},
};

struct point {
    mmt_time time;
    float values[COLUMN_COUNT];
};

struct layout {
    char delimiter; /* 0 until the header has been found */
    size_t width;
    int places[COLUMN_COUNT]; /* -1 if it is not there */
};

static bool is_unit(const char *text, size_t size, const char *units)
{
    for (; *units; units += strcspn(units, " ") + 1)
        if (strcspn(units, " ") == size && strncasecmp(text, units, size) == 0)
            return true;
    return false;
}

/* A heading is a column's name, perhaps with its unit: "Time (s)", "azimuth_deg". */
static int read_heading(struct layout *layout, const char *heading, int place, mmt_error *error)
{
    heading += strspn(heading, "# ");
    size_t size = strcspn(heading, " ([_/");
    const char *unit = heading + size + strspn(heading + size, " ([_/");
    size_t unit_size = strcspn(unit, " )]");
    bool bracketed = strpbrk(heading, "([");
    for (int column = 0; column < COLUMN_COUNT; column++) {
        if (strlen(columns[column].name) != size ||
            strncasecmp(heading, columns[column].name, size) != 0)
            continue;
        if (unit_size && !is_unit(unit, unit_size, columns[column].units))
            return !bracketed ? MMT_OK
                              : fail_with(error, MMT_ERR_FORMAT,
                                          "the column %s is not in seconds, degrees or metres",
                                          quote_text(heading).text);
        if (layout->places[column] >= 0)
            return fail_with(error, MMT_ERR_FORMAT, "two columns are called %s",
                             columns[column].name);
        layout->places[column] = place;
    }
    return MMT_OK;
}

/* Sets the delimiter if, split by one of them, the record has the three columns that are needed. */
static int try_header(struct layout *layout, const char *record, mmt_error *error)
{
    char copy[LONGEST_HEADER];
    struct csv_row row;
    for (const char *delimiter = ",;\t| "; *delimiter && strlen(record) < sizeof copy;
         delimiter++) {
        memcpy(copy, record, strlen(record) + 1);
        csv_split(&row, copy, *delimiter);
        memset(layout->places, -1, sizeof layout->places);
        for (size_t i = 0; i < row.count && row.count > ELEVATION; i++) {
            int status = read_heading(layout, row.cells[i], (int)i, error);
            if (status < 0)
                return status;
        }
        if (layout->places[TIME] >= 0 && layout->places[AZIMUTH] >= 0 &&
            layout->places[ELEVATION] >= 0) {
            layout->delimiter = *delimiter;
            layout->width = row.count;
            break;
        }
    }
    return MMT_OK;
}

static size_t point_count(const struct trace *trace)
{
    return trace->points.size / sizeof(struct point);
}

static const struct point *point_at(const struct trace *trace, size_t index)
{
    return (const struct point *)(const void *)trace->points.data + index;
}

static int read_row(struct trace *trace, const struct layout *layout, char *record,
                    mmt_error *error)
{
    struct csv_row row;
    csv_split(&row, record, layout->delimiter);
    /* A comment starts with "# "; a spreadsheet's errors look like #N/A. */
    if (!row.count || (row.cells[0][0] == '#' && (row.count == 1 || row.cells[0][1] == ' ')))
        return MMT_OK;
    if (row.count > layout->width)
        return fail_with(error, MMT_ERR_FORMAT,
                         "it has %zu cells and the header %zu; decimal commas need semicolons "
                         "between the cells",
                         row.count, layout->width);
    struct point point = {0};
    for (int column = 0; column < COLUMN_COUNT; column++) {
        int place = layout->places[column];
        const char *cell = place < 0 ? "0" : (size_t)place < row.count ? row.cells[place] : "";
        double value;
        if (!csv_number(cell, &value) || fabs(value) > columns[column].limit)
            return fail_with(error, MMT_ERR_FORMAT,
                             "%s is %s; expected a number from -%.0f to %.0f", columns[column].name,
                             *cell ? quote_text(cell).text : "empty", columns[column].limit,
                             columns[column].limit);
        point.values[column] = (float)value;
        point.time = column == TIME ? time_of_seconds(value) : point.time;
    }
    if (point_count(trace) && point.time < trace_length(trace))
        return fail_with(error, MMT_ERR_FORMAT, "time goes back, from %g to %g",
                         seconds_of_time(trace_length(trace)), seconds_of_time(point.time));
    buffer_put(&trace->points, &point, sizeof point);
    return trace->points.failed ? fail_memory(error) : MMT_OK;
}

static int read_records(struct trace *trace, char *text, const char *source, mmt_error *error)
{
    struct layout layout = {0};
    for (size_t line = 1; *text && (layout.delimiter || line <= MOST_LINES_BEFORE_HEADER);) {
        char *record = text;
        size_t first_line = line++;
        text += csv_record_size(text);
        for (const char *at = record; at < text; at++)
            line += *at == '\n';
        if (*text)
            *text++ = 0;
        int status = layout.delimiter ? read_row(trace, &layout, record, error)
                                      : try_header(&layout, record, error);
        if (status < 0)
            return fail_within(error, status, "%s:%zu", source, first_line);
    }
    if (!layout.delimiter)
        return fail_with(error, MMT_ERR_FORMAT,
                         "%s:1: expected a header with the columns time, azimuth and elevation",
                         source);
    return point_count(trace)
               ? MMT_OK
               : fail_with(error, MMT_ERR_FORMAT, "%s: it has a header but no rows", source);
}

int trace_parse(struct trace *trace, struct bytes file, const char *source, mmt_error *error)
{
    struct buffer text = {0};
    int status = text_decode(file, NULL, source, &text, error);
    if (status >= 0)
        status = read_records(trace, (char *)text.data, source, error);
    buffer_free(&text);
    return status;
}

int trace_load(struct trace *trace, const char *path, mmt_error *error)
{
    struct buffer file = {0};
    int status = text_read_file(path, LARGEST_FILE, &file, error);
    if (status >= 0)
        status = trace_parse(trace, buffer_bytes(&file), path, error);
    buffer_free(&file);
    return status;
}

void trace_free(struct trace *trace)
{
    buffer_free(&trace->points);
}

mmt_time trace_length(const struct trace *trace)
{
    return point_at(trace, point_count(trace) - 1)->time;
}

mmt_time trace_pose(const struct trace *trace, mmt_time time, mmt_pose *pose)
{
    size_t next = 1;
    for (size_t end = point_count(trace); next < end;) {
        size_t middle = (next + end) / 2;
        if (point_at(trace, middle)->time <= time)
            next = middle + 1;
        else
            end = middle;
    }
    const float *values = point_at(trace, next - 1)->values;
    *pose =
        (mmt_pose){values[AZIMUTH], values[ELEVATION], values[TILT],         values[X],
                   values[Y],       values[Z],         pose->horizontal_fov, pose->vertical_fov};
    return next < point_count(trace) ? point_at(trace, next)->time : MMT_NEVER;
}
