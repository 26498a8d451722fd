/* Impairs every UDP datagram of a capture, on the capture's clock. */
#include "common/capture/reader.h"
#include "common/capture/writer.h"
#include "common/time/time.h"
#include "tools/cli/loop.h"
#include "tools/impair/impair.h"

static int write_due(struct faults *faults, struct capture_writer *writer, mmt_time now,
                     mmt_error *error)
{
    int status = MMT_OK;
    for (mmt_time due; status >= 0 && (due = faults_deadline(faults)) <= now && due != MMT_NEVER;)
        status = capture_writer_write(writer, faults_take(faults, due), due, error);
    return status;
}

/* What came before a fault in the file is still written. */
static int copy(struct impair_job *job, struct capture_reader *reader,
                struct capture_writer *writer, mmt_error *error)
{
    mmt_datagrams datagram;
    mmt_time time;
    int status = MMT_OK;
    while (!interrupted() && (status = capture_reader_next(reader, &datagram, &time, error)) > 0) {
        time = time_clamp(time);
        impair_tick(job, max64(time, job->now));
        if (job->now - job->started_at >= job->options.common.duration)
            break;
        faults_put(&job->down, &datagram, time);
        status = write_due(&job->down, writer, time, error);
        if (status < 0)
            return status;
    }
    int written = write_due(&job->down, writer, MMT_NEVER, status < 0 ? NULL : error);
    return status < 0 ? status : written;
}

int impair_capture(struct impair_job *job, mmt_error *error)
{
    struct capture_reader *reader;
    struct capture_writer *writer;
    int status = capture_reader_open(&reader, job->source.capture, error);
    if (status < 0)
        return status;
    status =
        capture_writer_open(&writer, job->destination.capture, (int)job->options.ttl, 0, error);
    if (status >= 0) {
        status = copy(job, reader, writer, error);
        int closed = capture_writer_close(writer, status < 0 ? NULL : error);
        status = status < 0 ? status : closed;
    }
    capture_reader_close(reader);
    return status;
}
