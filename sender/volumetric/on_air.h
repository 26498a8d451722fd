/* Whether an asset group can be rendered from what is being sent: its pending_flag. */
#ifndef SENDER_VOLUMETRIC_ON_AIR_H
#define SENDER_VOLUMETRIC_ON_AIR_H

#include "mmtcast/sender.h"
#include "signalling/model/asset_set.h"

/* The members of groups that are muted, or have sent all that they had. */
struct asset_set members_off_air(const mmt_sender *sender);

/* Marks, by id, each group with a component of which no quality is on air with all it needs. */
void mark_incomplete_groups(const mmt_sender *sender, const struct asset_set *off_air,
                            bool incomplete[UINT8_MAX + 1]);

#endif
