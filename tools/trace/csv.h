/* Cells of a line of CSV, as spreadsheets and people write it. */
#ifndef TOOLS_TRACE_CSV_H
#define TOOLS_TRACE_CSV_H

#include <stdbool.h>
#include <stddef.h>

#define CSV_MAX_CELLS 256

struct csv_row {
    char *cells[CSV_MAX_CELLS]; /* trimmed and unquoted */
    size_t count;               /* up to the last that is not empty */
};

/* The length of the record that starts here: a line, or more if a quoted cell has line breaks. */
size_t csv_record_size(const char *text);

/* Cuts the record up in place. With a space for a delimiter, any run of them is one. */
void csv_split(struct csv_row *row, char *record, char delimiter);

/* A finite number, with a decimal point or a decimal comma. */
bool csv_number(const char *cell, double *number);

#endif
