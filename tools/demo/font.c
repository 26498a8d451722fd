#include "tools/demo/font.h"

#include <math.h>

#define GLYPH_WIDTH 4.0
#define FAR         100.0

/* Pairs of digits are points, x from 0 to 4 and y from 0 to 6. A space lifts the pen. */
static const char *const glyphs[128] = {
    ['0'] = "100105163645413010",
    ['1'] = "152620 1030",
    ['2'] = "0516364544010040",
    ['3'] = "05163645443323 334241301001",
    ['4'] = "30360242",
    ['5'] = "460604344341301001",
    ['6'] = "36160501103041423303",
    ['7'] = "064610",
    ['8'] = "13040516364544331302011030414233",
    ['9'] = "10304145361605041343",
    ['A'] = "000516364540 0343",
    ['B'] = "00063645443303 3342413000",
    ['C'] = "4536160501103041",
    ['D'] = "00063645413000",
    ['E'] = "46060040 0333",
    ['F'] = "460600 0333",
    ['G'] = "45361605011030414323",
    ['H'] = "0006 4046 0343",
    ['I'] = "1636 2620 1030",
    ['K'] = "0006 461340 0313",
    ['L'] = "060040",
    ['N'] = "00064046",
    ['O'] = "100105163645413010",
    ['P'] = "00063645443303",
    ['R'] = "00063645443303 2340",
    ['T'] = "0646 2620",
    ['U'] = "060110304146",
    ['W'] = "0600234046",
    ['-'] = "1343",
    ['*'] = "0515160605",
};

static double squared_distance_to_stroke(const char *stroke, double x, double y)
{
    double along_x = stroke[2] - stroke[0], along_y = stroke[3] - stroke[1];
    x -= stroke[0] - '0';
    y -= stroke[1] - '0';
    double part = (x * along_x + y * along_y) / (along_x * along_x + along_y * along_y);
    part = part < 0 ? 0 : part > 1 ? 1 : part;
    x -= part * along_x;
    y -= part * along_y;
    return x * x + y * y;
}

double font_distance(const char *text, size_t length, double x, double y)
{
    double from_left = x + (double)length * FONT_ADVANCE / 2;
    if (from_left < 0 || from_left >= (double)length * FONT_ADVANCE ||
        fabs(y) > FONT_HEIGHT / 2 + 1)
        return FAR;
    size_t index = (size_t)(from_left / FONT_ADVANCE);
    x = from_left - (double)index * FONT_ADVANCE - (FONT_ADVANCE - GLYPH_WIDTH) / 2;
    y += FONT_HEIGHT / 2;

    double nearest = FAR * FAR;
    for (const char *at = glyphs[text[index] & 0x7F]; at && at[2]; at += at[2] == ' ' ? 3 : 2) {
        double distance = at[2] == ' ' ? nearest : squared_distance_to_stroke(at, x, y);
        nearest = distance < nearest ? distance : nearest;
    }
    return sqrt(nearest);
}
