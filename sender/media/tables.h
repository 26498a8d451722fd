/* The signalling that follows from the assets themselves. Each call appends one message. */
#ifndef SENDER_MEDIA_TABLES_H
#define SENDER_MEDIA_TABLES_H

#include "sender/media/asset.h"
#include "signalling/base/tables.h"

/* Of an asset in `flow`, for a table that travels in `table_flow`. */
struct general_location location_of(uint16_t packet_id, const mmt_address *flow,
                                    const mmt_address *table_flow, const mmt_address *source);

/* Its entry in an MP table that travels in `flow`, without descriptors. It points to `location`. */
struct mp_asset asset_entry(const struct sender_asset *asset, const struct flow *flow,
                            const mmt_address *source, struct general_location *location);

/* The one-asset subset that goes before each MPU. */
int tables_write_timestamp(struct buffer *out, const struct syntax_codes *codes,
                           const struct sender_asset *asset, uint32_t mpu,
                           mmt_time presentation_time, mmt_error *error);

int tables_write_end(struct buffer *out, const struct syntax_codes *codes,
                     struct sender_asset *const *assets, size_t count, bool may_return,
                     mmt_error *error);

#endif
