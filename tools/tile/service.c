/* service.xml, as docs/service.md gives it. Only our own words and numbers go in it. */
#include <stdio.h>

#include "common/omaf/coverage.h"
#include "common/text/number.h"
#include "tools/tile/tile.h"

/* Finer than the wire's 2^-16. */
#define DEGREES(angle) (number_format_fixed(angle, 6).text)

static void put_projection(FILE *file, const struct layout *layout)
{
    static const char *const stereo[] = {[PICTURE_MONO] = "",
                                         [PICTURE_SIDE_BY_SIDE] = " stereo=\"side-by-side\"",
                                         [PICTURE_TOP_BOTTOM] = " stereo=\"top-bottom\""};
    fprintf(file, "    <projection type=\"%s\"%s/>\n",
            layout->projection == PICTURE_CUBEMAP ? "cubemap" : "equirectangular",
            stereo[layout->views]);
}

static void put_direction(FILE *file, struct orientation direction)
{
    fprintf(file, " azimuth=\"%s\" elevation=\"%s\"", DEGREES(direction.azimuth),
            DEGREES(direction.elevation));
    if (wire_of_azimuth(direction.tilt))
        fprintf(file, " tilt=\"%s\"", DEGREES(direction.tilt));
}

static void put_initial_orientation(FILE *file, const struct spherical *source)
{
    mmt_sphere_region start = region_of_wire(&source->initial_orientation.centre, 0);
    if (start.azimuth == 0 && start.elevation == 0 && start.tilt == 0)
        return;
    fputs("    <initial-orientation", file);
    put_direction(file, (struct orientation){start.azimuth, start.elevation, start.tilt});
    fputs("/>\n", file);
}

static void put_tile(FILE *file, const struct layout *layout, uint32_t index)
{
    struct tile tile = layout_tile(layout, index);
    struct dimensions whole = layout_with_both_eyes(layout, layout->view);
    fputs("    <coverage", file);
    put_direction(file, tile.coverage.centre);
    fprintf(file, " width=\"%s\" height=\"%s\"%s/>\n", DEGREES(tile.coverage.azimuth_range),
            DEGREES(tile.coverage.elevation_range),
            tile.coverage.shape == REGION_GREAT_CIRCLES ? " shape=\"great-circles\"" : "");
    fprintf(file,
            "    <placement left=\"%u\" top=\"%u\" width=\"%u\" height=\"%u\" picture-width=\"%u\" "
            "picture-height=\"%u\"/>\n",
            tile.left, tile.top, tile.size.width, tile.size.height, whole.width, whole.height);
}

static void put_asset(FILE *file, const struct tile_job *job, uint32_t asset)
{
    struct asset_name name = tile_asset_name(job, asset);
    bool audio = asset > 0 && asset < tile_first_tile(job);
    fprintf(file, "  <asset id=\"%s\" file=\"%s\"%s>\n", name.id, name.file, audio ? "/" : "");
    if (audio)
        return;
    put_projection(file, &job->layout);
    if (asset == 0)
        put_initial_orientation(file, &job->spherical);
    else
        put_tile(file, &job->layout, asset - tile_first_tile(job));
    fputs("  </asset>\n", file);
}

int tile_write_service(const struct tile_job *job, mmt_error *error)
{
    struct path path = path_in(job->scratch.text, SERVICE_FILE);
    FILE *file = fopen(path.text, "we");
    if (!file)
        return fail_errno(error, "cannot write %s", path.text);
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<service>\n", file);
    for (uint32_t asset = 0; asset < tile_asset_count(job); asset++)
        put_asset(file, job, asset);
    fputs("</service>\n", file);
    bool failed = ferror(file);
    return fclose(file) != 0 || failed ? fail_errno(error, "cannot write %s", path.text) : MMT_OK;
}
