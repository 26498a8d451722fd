/* A receiver's view of the service as JSON, in degrees and metres. Each adds members to an object.
 */
#ifndef TOOLS_CLI_STATE_JSON_H
#define TOOLS_CLI_STATE_JSON_H

#include "tools/cli/json_lines.h"

void json_put_asset(json_object *object, const mmt_asset *asset);

/* `group` is NULL if it was withdrawn. */
void json_put_group(json_object *object, uint8_t id, const mmt_asset_group *group);

void json_put_text_place(json_object *object, const mmt_text_place *place);
void json_put_roi(json_object *object, const mmt_roi *roi);

#endif
