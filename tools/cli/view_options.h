/* The options that say where a viewer looks. */
#ifndef TOOLS_CLI_VIEW_OPTIONS_H
#define TOOLS_CLI_VIEW_OPTIONS_H

#include "tools/cli/values.h"

struct viewport {
    bool given;
    mmt_pose pose;
};

/* Each fills a struct viewport. */
value_parser parse_viewport; /* AZ,EL */
value_parser parse_position; /* X,Y,Z */
value_parser parse_fov;      /* WxH; this alone does not make it `given` */

struct chosen_viewpoint {
    bool given;
    uint32_t id;
};
value_parser parse_viewpoint;

value_parser parse_margin; /* double, in degrees */

#endif
