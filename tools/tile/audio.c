/* Audio is copied by us, so that any codec survives, and so do ambisonic boxes that FFmpeg drops.
 */
#include "common/bytes/buffer.h"
#include "common/time/time.h"
#include "tools/cli/loop.h"
#include "tools/recv/output_file.h"
#include "tools/tile/tile.h"

static int copy_samples(struct mp4_reader *reader, size_t track, mmt_time duration,
                        struct output_file *output, mmt_error *error)
{
    uint32_t timescale = mmt_track_timescale(mp4_reader_track(reader, track));
    int64_t first = -1;
    struct buffer media = {0};
    mmt_sample sample;
    int status;
    while ((status = mp4_reader_next(reader, track, &sample, error)) > 0) {
        first = first < 0 ? sample.decode_time : first;
        if (time_of_ticks(sample.decode_time - first, timescale) >= duration)
            break;
        buffer_clear(&media);
        struct iovec part = {buffer_extend(&media, sample.size), sample.size};
        sample.data = part.iov_base;
        if (interrupted())
            status = fail_with(error, MMT_ERR_IO, "interrupted");
        else if (media.failed)
            status = fail_memory(error);
        else
            status = mp4_reader_read(reader, sample.position, &part, 1, error);
        if (status < 0 || (status = output_add(output, 0, &sample, error)) < 0)
            break;
    }
    buffer_free(&media);
    return status;
}

int tile_copy_audio(const struct tile_job *job, mmt_error *error)
{
    int status = MMT_OK;
    for (uint32_t i = 0; i < job->audio_count && status >= 0; i++) {
        const mmt_track *track = mp4_reader_track(job->reader, job->audio[i]);
        struct path path = path_in(job->scratch.text, tile_asset_name(job, 1 + i).file);
        struct output_file output;
        status = output_claim(&output, path.text, error);
        if (status >= 0)
            status = output_begin(&output, &track, 1, 0, error);
        if (status >= 0)
            status = copy_samples(job->reader, job->audio[i], job->options.common.duration, &output,
                                  error);
        int closed = output_close(&output, status < 0 ? NULL : error);
        status = status < 0 ? status : closed;
    }
    return status;
}
