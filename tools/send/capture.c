/* Sending to a capture file, on a clock that jumps from each deadline to the next. */
#include "common/capture/writer.h"
#include "common/loop/driver.h"
#include "tools/cli/loop.h"
#include "tools/send/send.h"

/* A capture has no address of its own, so its service gets this one. */
#define CAPTURE_FLOW "239.255.0.1:5000"

static int run(struct send_job *job, struct capture_writer *writer, mmt_time *now, mmt_error *error)
{
    int failure = MMT_OK;
    for (mmt_time due = *now; due != MMT_NEVER; due = mmt_sender_deadline(job->sender)) {
        *now = due > *now ? due : *now;
        feeds_fill(&job->feeds, *now);
        const mmt_datagrams *runs;
        int count = mmt_sender_advance(job->sender, *now, &runs, failure ? NULL : error);
        if (count < 0 && !failure)
            failure = count;
        for (int i = 0; i < count; i++) {
            int status = capture_writer_write(writer, &runs[i], *now, error);
            if (status < 0)
                return status;
        }
        if (*now - job->reported_at >= MMT_SECOND)
            send_report_progress(job, *now);
        if (interrupted() || *now - job->started_at >= send_time_limit(job))
            mmt_sender_stop(job->sender, interrupted());
    }
    return failure;
}

int send_capture(struct send_job *job, mmt_error *error)
{
    struct send_options *options = &job->options;
    mmt_sender_settings *settings = &options->sender;
    struct capture_writer *writer = NULL;
    int status = fill_random(settings->random, sizeof settings->random, error);
    if (status >= 0 && !address_is_set(&settings->destination))
        status = mmt_address_parse(&settings->destination, CAPTURE_FLOW, error);
    if (status >= 0)
        status = mmt_sender_new(&job->sender, settings, error);
    if (status >= 0)
        status = send_add_assets(job, error);
    if (status >= 0)
        status = capture_writer_open(&writer, job->destination.capture, (int)options->ttl,
                                     (int)options->dscp, error);
    if (status >= 0) {
        mmt_time now = wall_clock();
        send_report_start(job, now);
        status = run(job, writer, &now, error);
        int closed = capture_writer_close(writer, status < 0 ? NULL : error);
        status = status < 0 ? status : closed;
        send_report_summary(job, now);
    }
    mmt_sender_free(job->sender);
    return status;
}
