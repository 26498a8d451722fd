/* A receiver's events, for people on the terminal and for programs in --events. */
#include <inttypes.h>

#include "common/text/utf8.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"
#include "tools/cli/state_json.h"
#include "tools/recv/recv.h"

static const char *const event_names[] = {
    [MMT_EVENT_SAMPLE] = "sample",
    [MMT_EVENT_ITEM] = "item",
    [MMT_EVENT_LOSS] = "loss",
    [MMT_EVENT_ASSET] = "asset",
    [MMT_EVENT_TRACK] = "track",
    [MMT_EVENT_SIGNALLING] = "signalling",
    [MMT_EVENT_GROUP] = "group",
    [MMT_EVENT_ROI] = "roi",
    [MMT_EVENT_SELECTION] = "selection",
    [MMT_EVENT_CAUGHT_UP] = "caught_up",
    [MMT_EVENT_FRAME] = "frame",
    [MMT_EVENT_READY] = "ready",
    [MMT_EVENT_SIGNAL] = "signal",
    [MMT_EVENT_JOIN] = "join",
    [MMT_EVENT_LEAVE] = "leave",
    [MMT_EVENT_RESTART] = "restart",
    [MMT_EVENT_SECOND_SENDER] = "second_sender",
    [MMT_EVENT_STOPPED] = "stopped",
    [MMT_EVENT_END] = "end",
    [MMT_EVENT_WARNING] = "warning",
    [MMT_EVENT_FILE] = "file",
    [MMT_EVENT_TEXT_PLACE] = "text_place",
};

static void put_details(json_object *line, const mmt_event *event)
{
    switch (event->type) {
    case MMT_EVENT_ASSET:
    case MMT_EVENT_TRACK:
        json_put_asset(line, event->asset);
        break;
    case MMT_EVENT_LOSS:
        json_put_count(line, "mpu_sequence_number", event->mpu);
        json_put_count(line, "sample_number", event->number);
        json_put_count(line, "count", event->count);
        json_put_text(line, "cause", event->text);
        break;
    case MMT_EVENT_ITEM:
        json_put_count(line, "mpu_sequence_number", event->mpu);
        json_put_count(line, "item_id", event->number);
        json_put_count(line, "size", event->sample->size);
        break;
    case MMT_EVENT_FILE:
        json_put_count(line, "mpu_sequence_number", event->mpu);
        json_put_count(line, "size", event->sample->size);
        break;
    case MMT_EVENT_SIGNALLING:
        json_put_count(line, "packet_id", event->number);
        json_put(line, "structure", json_tokener_parse(event->text));
        break;
    case MMT_EVENT_SAMPLE:
        json_put_count(line, "mpu_sequence_number", event->mpu);
        json_put_count(line, "sample_number", event->number);
        json_put_count(line, "size", event->sample->size);
        json_put(line, "sync",
                 json_object_new_boolean(!(event->sample->flags & MMT_SAMPLE_NON_SYNC)));
        json_put_real(line, "arrival_time", seconds_of_time(event->time));
        json_put_real(line, "presentation_time", seconds_of_time(event->presentation_time));
        break;
    case MMT_EVENT_SELECTION:
        json_put(line, "selected", json_object_new_boolean(event->asset && event->asset->selected));
        break;
    case MMT_EVENT_CAUGHT_UP:
        json_put_real(line, "wait", seconds_of_time(event->wait));
        break;
    case MMT_EVENT_FRAME:
        json_put_count(line, "asset_group_id", event->number);
        json_put_real(line, "presentation_time", seconds_of_time(event->presentation_time));
        break;
    case MMT_EVENT_GROUP:
        json_put_group(line, (uint8_t)event->number, event->group);
        break;
    case MMT_EVENT_ROI:
        json_put_roi(line, event->roi);
        break;
    case MMT_EVENT_TEXT_PLACE:
        json_put_text_place(line, event->text_place);
        json_put_real(line, "presentation_time", seconds_of_time(event->presentation_time));
        break;
    case MMT_EVENT_WARNING:
        json_put_text(line, "cause", event->text);
        break;
    default:
        break;
    }
}

static void write_event(struct recv_job *job, const mmt_event *event)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "event", event_names[event->type]);
    json_put_real(line, "time", seconds_of_time(event->time - job->reception.started_at));
    if (event->asset)
        json_put_count(line, "packet_id", event->asset->packet_id);
    if (address_is_set(&event->flow))
        json_put_address(line, "flow", &event->flow);
    if (address_is_set(&event->source))
        json_put_address(line, "source", &event->source);
    put_details(line, event);
    json_lines_write(&job->events, line);
}

static void say_asset(const mmt_asset *asset)
{
    const mmt_description *description = asset->description;
    const mmt_sphere_region *coverage = description->coverage;
    char view[160] = "";
    if (description->coverage_count)
        snprintf(view, sizeof view, ", %s, %s, covering %g x %g degrees around %g, %g",
                 projection_name(description->projection), stereo_name(description->stereo),
                 coverage->azimuth_range, coverage->elevation_range, coverage->azimuth,
                 coverage->elevation);
    if (asset->announced)
        say("Asset %u: %s%s", asset->packet_id, phrase_of_fourcc(asset->type).text, view);
    else
        say("Asset %u is withdrawn", asset->packet_id);
}

static void say_trouble(const mmt_event *event)
{
    if (event->type == MMT_EVENT_LOSS)
        say_warning("asset %u, MPU %" PRIu32 ": lost %" PRIu32 " sample%s: %s",
                    event->asset->packet_id, event->mpu, event->count, event->count > 1 ? "s" : "",
                    event->text);
    else if (event->type == MMT_EVENT_SECOND_SENDER)
        say_warning(
            "a second sender, %s, uses %s and is ignored; udp://SOURCE@GROUP:PORT picks one",
            address_format(&event->source).text, address_format(&event->flow).text);
    else
        say_warning("%s", event->text);
}

/* Whoever gave no pose expects every asset in the output. */
static void warn_if_led(struct recv_job *job, const mmt_asset *asset)
{
    const struct steering_options *steering = &job->options.steering;
    if (job->said_led || !asset || asset->selected || !asset->announced ||
        !job->options.common.output || steering->viewport.given || steering->trace ||
        steering->guided || steering->viewpoint.given)
        return;
    job->said_led = true;
    say_warning("the output lacks asset %u and others while they are out of view: %s",
                asset->packet_id,
                job->viewer ? "the browser or the service sets the pose"
                            : "the service's 6DoF viewport sets the pose; --unled takes all");
}

static void warn_of_absent_viewpoint(const struct recv_job *job)
{
    const struct chosen_viewpoint *chosen = &job->options.steering.viewpoint;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(job->reception.receiver, i);
        if (asset && asset->description->has_viewpoint &&
            asset->description->viewpoint == chosen->id)
            return;
    }
    if (chosen->given)
        say_warning("the service has no viewpoint %" PRIu32 "; taking its initial one, or all",
                    chosen->id);
}

static void say_event(struct recv_job *job, const mmt_event *event)
{
    switch (event->type) {
    case MMT_EVENT_SIGNAL:
        say("Signal on %s from %s", address_format(&event->flow).text,
            address_format(&event->source).text);
        break;
    case MMT_EVENT_ASSET:
        if (throttle_allows(&job->asset_throttle, event->time, "assets"))
            say_asset(event->asset);
        break;
    case MMT_EVENT_READY:
        warn_of_absent_viewpoint(job);
        break;
    case MMT_EVENT_SELECTION:
        warn_if_led(job, event->asset);
        break;
    case MMT_EVENT_ROI:
        if (throttle_allows(&job->asset_throttle, event->time, "guides"))
            say("Guide %s: look at azimuth %.1f, elevation %.1f", quote_text(event->roi->text).text,
                event->roi->region.azimuth, event->roi->region.elevation);
        break;
    case MMT_EVENT_LOSS:
    case MMT_EVENT_SECOND_SENDER:
    case MMT_EVENT_WARNING:
        if (throttle_allows(&job->throttle, event->time, "warnings"))
            say_trouble(event);
        break;
    case MMT_EVENT_RESTART:
        say("The sender has restarted, from %s", address_format(&event->source).text);
        break;
    case MMT_EVENT_STOPPED:
        say("The sender was stopped%s",
            job->reception.driver ? "; waiting in case it returns" : "");
        break;
    case MMT_EVENT_END:
        say("End of stream");
        break;
    default:
        break;
    }
}

void recv_report_event(struct recv_job *job, const mmt_event *event)
{
    say_event(job, event);
    if (job->events.file)
        write_event(job, event);
}
