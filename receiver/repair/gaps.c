#include "receiver/repair/gaps.h"

#include "common/time/time.h"

enum {
    MOST_GAPS = 2048
};

static bool make_place(struct gaps *gaps, size_t index)
{
    size_t count = gaps_count(gaps);
    if (count >= MOST_GAPS || !buffer_try_extend(&gaps->list, sizeof(struct gap)))
        return false;
    memmove(gaps_at(gaps, index + 1), gaps_at(gaps, index), (count - index) * sizeof(struct gap));
    return true;
}

static void remove_gaps(struct gaps *gaps, size_t index, size_t count)
{
    gaps->list.size -= count * sizeof(struct gap);
    if (count)
        memmove(gaps_at(gaps, index), gaps_at(gaps, index + count),
                (gaps_count(gaps) - index) * sizeof(struct gap));
}

/* The first gap that ends after this number. */
static size_t find(const struct gaps *gaps, uint32_t number)
{
    size_t low = 0;
    for (size_t high = gaps_count(gaps); low < high;) {
        size_t middle = (low + high) / 2;
        const struct gap *gap = gaps_at(gaps, middle);
        if (serial_distance(gap->first + gap->count, number) > 0)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void gaps_open(struct gaps *gaps, uint32_t first, uint32_t count, mmt_time now)
{
    size_t index = gaps_count(gaps);
    if (count && make_place(gaps, index))
        *gaps_at(gaps, index) = (struct gap){.first = first, .count = count, .noticed_at = now};
}

struct gap gaps_fill(struct gaps *gaps, uint32_t number)
{
    size_t index = find(gaps, number);
    if (index == gaps_count(gaps) || serial_distance(number, gaps_at(gaps, index)->first) < 0)
        return (struct gap){0};
    struct gap was = *gaps_at(gaps, index);
    uint32_t before = number - was.first;
    uint32_t after = was.count - before - 1;
    if (!before && !after) {
        remove_gaps(gaps, index, 1);
    } else if (!after) {
        gaps_at(gaps, index)->count = before;
    } else if (!before || make_place(gaps, index)) {
        gaps_at(gaps, index)->count = before;
        gaps_at(gaps, index + (before > 0))->first = number + 1;
        gaps_at(gaps, index + (before > 0))->count = after;
    }
    return was;
}

void gaps_forget_before(struct gaps *gaps, uint32_t number)
{
    remove_gaps(gaps, 0, find(gaps, number));
    struct gap *first = gaps_count(gaps) ? gaps_at(gaps, 0) : NULL;
    if (first && serial_distance(number, first->first) > 0) {
        first->count -= number - first->first;
        first->first = number;
    }
}
