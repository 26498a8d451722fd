#include "common/time/time.h"

#define NTP_UNIX_EPOCH INT64_C(2208988800)

int64_t rescale(int64_t value, uint32_t from, uint32_t to)
{
    uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    uint64_t whole = magnitude / from;
    uint64_t part = (magnitude % from * to + from / 2) / from;
    bool too_large = to && whole > (uint64_t)TIME_LIMIT / to;
    int64_t result = too_large ? TIME_LIMIT : time_clamp((int64_t)(whole * to + part));
    return value < 0 ? -result : result;
}

mmt_time time_of_seconds(double seconds)
{
    double time = seconds * (double)MMT_SECOND;
    if (time >= (double)TIME_LIMIT || time <= (double)-TIME_LIMIT)
        return time > 0 ? TIME_LIMIT : -TIME_LIMIT;
    return (mmt_time)(time + (time < 0 ? -0.5 : 0.5));
}

uint64_t ntp_of_time(mmt_time time)
{
    int64_t seconds = time / MMT_SECOND;
    int64_t nanoseconds = time % MMT_SECOND;
    if (nanoseconds < 0) {
        seconds--;
        nanoseconds += MMT_SECOND;
    }
    uint64_t fraction = (((uint64_t)nanoseconds << 32) + MMT_SECOND / 2) / MMT_SECOND;
    return ((uint64_t)(seconds + NTP_UNIX_EPOCH) << 32) + fraction;
}

mmt_time time_of_ntp(uint64_t ntp)
{
    int64_t seconds = (int64_t)(ntp >> 32);
    if (seconds < INT64_C(1) << 31)
        seconds += INT64_C(1) << 32;
    uint64_t nanoseconds = ((ntp & UINT32_MAX) * MMT_SECOND + (UINT64_C(1) << 31)) >> 32;
    return (seconds - NTP_UNIX_EPOCH) * MMT_SECOND + (int64_t)nanoseconds;
}

mmt_time time_of_ntp_short(uint32_t ntp_short, mmt_time near)
{
    uint64_t reference = ntp_of_time(near);
    int64_t steps = serial_distance(ntp_short, (uint32_t)(reference >> 16));
    mmt_time truncated = (mmt_time)(((reference & UINT16_MAX) * MMT_SECOND) >> 32);
    return near - truncated + time_of_ticks(steps, 1u << 16);
}
