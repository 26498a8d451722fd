/* Conversions between mmt_time, media ticks and the two NTP formats (RFC 5905). */
#ifndef COMMON_TIME_TIME_H
#define COMMON_TIME_TIME_H

#include "mmtcast/core.h"

/* Converted values stop here, so that adding two or three of them cannot overflow. */
#define TIME_LIMIT (INT64_C(1) << 61)

static inline int64_t min64(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t max64(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t time_clamp(int64_t value)
{
    return max64(-TIME_LIMIT, min64(value, TIME_LIMIT));
}

/* value * to / from, to the nearest, within TIME_LIMIT. `from` is not 0. */
int64_t rescale(int64_t value, uint32_t from, uint32_t to);

static inline mmt_time time_of_ticks(int64_t ticks, uint32_t timescale)
{
    return rescale(ticks, timescale, (uint32_t)MMT_SECOND);
}

static inline int64_t ticks_of_time(mmt_time time, uint32_t timescale)
{
    return rescale(time, (uint32_t)MMT_SECOND, timescale);
}

static inline double seconds_of_time(mmt_time time)
{
    return (double)time / (double)MMT_SECOND;
}

/* Within TIME_LIMIT. `seconds` is a number. */
mmt_time time_of_seconds(double seconds);

/* 32.32 seconds since 1900; wraps in 2036. */
uint64_t ntp_of_time(mmt_time time);

/* The instant from 1968 to 2104 with this timestamp (RFC 4330, section 3). */
mmt_time time_of_ntp(uint64_t ntp);

/* 16.16 seconds; wraps every 18.2 hours. */
static inline uint32_t ntp_short_of_time(mmt_time time)
{
    return (uint32_t)(ntp_of_time(time) >> 16);
}

/* The instant with this timestamp that is nearest to `near`. */
mmt_time time_of_ntp_short(uint32_t ntp_short, mmt_time near);

/* How far `a` is after `b` on a counter that wraps (RFC 1982). */
static inline int32_t serial_distance(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b);
}

#endif
