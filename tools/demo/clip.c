#include "tools/demo/clip.h"

#include "tools/child/ffmpeg.h"
#include "tools/demo/scene.h"
#include "tools/demo/tag.h"

struct painter {
    struct canvas still, picture;
    uint32_t frame, frames;
};

static struct bytes next_frame(void *opaque)
{
    struct painter *painter = opaque;
    if (painter->frame == painter->frames)
        return (struct bytes){0};
    memcpy(painter->picture.planes, painter->still.planes, painter->still.size);
    scene_paint_moving(&painter->picture, painter->frame++, painter->frames);
    return (struct bytes){painter->picture.planes, painter->picture.size};
}

static int encode(struct painter *painter, const char *path, mmt_error *error)
{
    struct ffmpeg_job job = {.activity = "Drawing",
                             .encoder = "libx264",
                             .frames = painter->frames,
                             .feed = next_frame,
                             .opaque = painter};
    ffmpeg_begin(&job.arguments);
    arguments_add_words(&job.arguments,
                        "-f rawvideo -pixel_format yuv420p -video_size %dx%d -framerate %d "
                        "-color_primaries bt709 -color_trc bt709 -colorspace bt709 -i pipe:0 "
                        "-f lavfi -i sine=220:beep_factor=4:sample_rate=48000:duration=%u "
                        "-c:v libx264 -preset ultrafast -crf 14 -g %d -c:a aac -b:a 32k -f mp4",
                        painter->still.width, painter->still.height, CLIP_FRAME_RATE,
                        painter->frames / CLIP_FRAME_RATE, CLIP_FRAME_RATE);
    ffmpeg_add_file(&job.arguments, path);
    return ffmpeg_run(&job, error);
}

int clip_write(const char *path, uint32_t width, uint32_t seconds, mmt_error *error)
{
    struct painter painter = {.frames = seconds * CLIP_FRAME_RATE};
    int status;
    if (canvas_open(&painter.still, (int)width) && canvas_open(&painter.picture, (int)width)) {
        scene_paint_still(&painter.still);
        status = encode(&painter, path, error);
    } else {
        status = fail_memory(error);
    }
    canvas_close(&painter.still);
    canvas_close(&painter.picture);
    return status < 0 ? status : tag_as_sphere(path, error);
}
