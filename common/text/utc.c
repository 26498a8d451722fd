#include "common/text/utc.h"

#include <stdio.h>
#include <string.h>

#include "common/time/time.h"

enum {
    DAY = 86400
};

static int days_in(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (month == 2 && leap);
}

/* Days from 1970 to the first of a month. time_t may end in 2038, so timegm will not do. */
static int64_t days_before(int year, int month)
{
    int64_t past = year - 1;
    int64_t days = past * 365 + past / 4 - past / 100 + past / 400 - 719162;
    while (--month)
        days += days_in(year, month);
    return days;
}

struct number_text utc_format(mmt_time time)
{
    int64_t fraction = (time % MMT_SECOND + MMT_SECOND) % MMT_SECOND;
    int64_t seconds = time / MMT_SECOND - (time % MMT_SECOND < 0);
    int of_day = (int)((seconds % DAY + DAY) % DAY);
    int64_t day = (seconds - of_day) / DAY;
    int year = 1972 + (int)(day / 365);
    while (days_before(year, 1) > day)
        year--;
    int month = 12;
    while (days_before(year, month) > day)
        month--;

    struct number_text utc;
    int size = snprintf(utc.text, sizeof utc.text - 1, "%04d-%02d-%02dT%02d:%02d:%02d.%09d", year,
                        month, (int)(day - days_before(year, month)) + 1, of_day / 3600,
                        of_day / 60 % 60, of_day % 60, (int)fraction);
    while (utc.text[size - 1] == '0')
        size--;
    memcpy(utc.text + size - (utc.text[size - 1] == '.'), "Z", sizeof "Z");
    return utc;
}

/* Reads numbers where the pattern has runs of 9, and moves past the match. */
static bool match(const char **text, const char *pattern, int *numbers)
{
    for (; *pattern; pattern++, ++*text) {
        if (*pattern == '9' && **text >= '0' && **text <= '9')
            *numbers = *numbers * 10 + **text - '0';
        else if (*pattern != '9' && **text == *pattern)
            numbers++;
        else
            return false;
    }
    return true;
}

bool utc_parse(const char *text, mmt_time *time)
{
    int part[6] = {0};
    if (!match(&text, "9999-99-99T99:99:99", part) || part[0] < 1968 || part[0] > 2104 ||
        part[1] < 1 || part[1] > 12 || part[2] < 1 || part[2] > days_in(part[0], part[1]) ||
        part[3] > 23 || part[4] > 59 || part[5] > 59)
        return false;
    int64_t seconds = (days_before(part[0], part[1]) + part[2] - 1) * DAY + part[3] * 3600 +
                      part[4] * 60 + part[5];

    int64_t fraction = 0;
    if (text[0] == '.' && text[1] >= '0' && text[1] <= '9')
        for (int64_t step = MMT_SECOND / 10; *++text >= '0' && *text <= '9'; step /= 10)
            fraction += (*text - '0') * step;

    int zone[2] = {0};
    char sign = *text++;
    if (sign != 'Z' && ((sign != '+' && sign != '-') || !match(&text, "99:99", zone)))
        return false;
    seconds += (sign == '+' ? -60 : 60) * (zone[0] * 60 + zone[1]);
    *time = seconds * MMT_SECOND + fraction;
    return !*text && zone[0] < 24 && zone[1] < 60 && time_of_ntp(ntp_of_time(*time)) == *time;
}
