/* The asset group message, as the regions of a service description come, move and go. */
#ifndef SENDER_ANNOUNCEMENT_GROUPS_H
#define SENDER_ANNOUNCEMENT_GROUPS_H

#include "sender/announcement/moment.h"
#include "sender/announcement/repeated.h"
#include "sender/cues/cues.h"
#include "sender/description/document.h"
#include "signalling/model/asset_set.h"

struct groups_on_air {
    struct asset_group_message message;
    struct asset_group groups[UINT8_MAX + 1];
    struct buffer regions;          /* struct spatial_region */
    struct buffer moving;           /* the same, of the groups that a track moves */
    struct repeated repeated;       /* empty until there has been a group */
    mmt_time due;                   /* the next change, as a `sent` time */
    struct asset_set off_air;       /* of their members, when the message was made */
    bool incomplete[UINT8_MAX + 1]; /* by id: those that this leaves without a component */
};

/* Makes the message that of the media being sent. Returns 1 if that is a change. */
int groups_update(struct groups_on_air *groups, const struct service_document *document,
                  const struct cues *cues, const struct moment *moment,
                  const struct syntax_codes *codes, mmt_error *error);

void groups_on_air_free(struct groups_on_air *groups);

#endif
