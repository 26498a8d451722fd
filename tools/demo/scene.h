/* What the demo's clip shows: a landscape at dusk, labelled with its directions. */
#ifndef TOOLS_DEMO_SCENE_H
#define TOOLS_DEMO_SCENE_H

#include "tools/demo/canvas.h"

void scene_paint_still(struct canvas *canvas);

/* Adds the lanterns and the frame counters. The motion comes full circle in `frames`. */
void scene_paint_moving(struct canvas *canvas, uint32_t frame, uint32_t frames);

#endif
