#ifndef TOOLS_DEMO_GUIDES_H
#define TOOLS_DEMO_GUIDES_H

#include "mmtcast/core.h"

/* Adds two ROI guides to the description of a service that lasts this long. */
int guides_add(const char *path, uint32_t seconds, mmt_error *error);

#endif
