#include "common/media/source.h"

static void mp4_close(void *reader)
{
    mp4_reader_close(reader);
}

static size_t mp4_track_count(const void *reader)
{
    return mp4_reader_track_count(reader);
}

static const mmt_track *mp4_track(const void *reader, size_t track)
{
    return mp4_reader_track(reader, track);
}

static struct track_summary mp4_summary(const void *reader, size_t track)
{
    return mp4_reader_summary(reader, track);
}

static int mp4_next(void *reader, size_t track, mmt_sample *sample, mmt_error *error)
{
    return mp4_reader_next(reader, track, sample, error);
}

static void mp4_rewind(void *reader, size_t track)
{
    mp4_reader_rewind(reader, track);
}

static int mp4_read(void *reader, uint64_t position, const struct iovec *parts, int count,
                    mmt_error *error)
{
    return mp4_reader_read(reader, position, parts, count, error);
}

const struct media_source mp4_source = {mp4_close, mp4_track_count, mp4_track, mp4_summary,
                                        mp4_next,  mp4_rewind,      mp4_read};
