/* Instants as RFC 3339 text. */
#ifndef COMMON_TEXT_UTC_H
#define COMMON_TEXT_UTC_H

#include "common/text/number.h"
#include "mmtcast/core.h"

/* Such as 2025-01-31T20:00:00.25Z, with as many decimals as it needs. */
struct number_text utc_format(mmt_time time);

/* Takes Z or an offset such as +08:00, and the instants that NTP can name: 1968 to 2104. */
bool utc_parse(const char *text, mmt_time *time);

#endif
