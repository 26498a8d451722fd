/* Strokes for the digits and the few capitals that the demo writes, so that it needs no fonts. */
#ifndef TOOLS_DEMO_FONT_H
#define TOOLS_DEMO_FONT_H

#include <stddef.h>

/* In the font's units. */
#define FONT_HEIGHT  6.0
#define FONT_ADVANCE 6.0

/*
 * How far a point is from the nearest stroke of a line of text that is centred on (0, 0), with y
 * upwards. Exact up to 1 unit. '*' is the degree sign, and unknown characters are blank.
 */
double font_distance(const char *text, size_t length, double x, double y);

#endif
