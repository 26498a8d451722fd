#include "tools/cli/view_options.h"

#include <math.h>
#include <string.h>

static bool scan_numbers(const char *text, const char *separators, double *const *numbers,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i && (!*text || !strchr(separators, *text++)))
            return false;
        text = scan_number(text, numbers[i]);
        if (!text)
            return false;
    }
    return !*text;
}

int parse_viewport(const char *text, void *value, mmt_error *error)
{
    struct viewport *viewport = value;
    mmt_pose *pose = &viewport->pose;
    viewport->given = true;
    if (!scan_numbers(text, ",", (double *[]){&pose->azimuth, &pose->elevation}, 2) ||
        fabs(pose->azimuth) > 360 || fabs(pose->elevation) > 90)
        return fail_with(
            error, MMT_ERR_ARGUMENT,
            "expected azimuth (-360 to 360) and elevation (-90 to 90), such as 30,-10");
    return MMT_OK;
}

int parse_position(const char *text, void *value, mmt_error *error)
{
    struct viewport *viewport = value;
    mmt_pose *pose = &viewport->pose;
    viewport->given = true;
    if (!scan_numbers(text, ",", (double *[]){&pose->x, &pose->y, &pose->z}, 3) ||
        fabs(pose->x) + fabs(pose->y) + fabs(pose->z) > 1e6)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected metres forward, left and up, such as -2,0.5,1.7");
    return MMT_OK;
}

int parse_fov(const char *text, void *value, mmt_error *error)
{
    mmt_pose *pose = &((struct viewport *)value)->pose;
    if (!scan_numbers(text, "xX", (double *[]){&pose->horizontal_fov, &pose->vertical_fov}, 2) ||
        pose->horizontal_fov <= 0 || pose->horizontal_fov > 360 || pose->vertical_fov <= 0 ||
        pose->vertical_fov > 180)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected width (to 360) and height (to 180) in degrees, such as 100x90");
    return MMT_OK;
}

int parse_viewpoint(const char *text, void *value, mmt_error *error)
{
    struct chosen_viewpoint *viewpoint = value;
    viewpoint->given = true;
    return parse_integer(text, 0, UINT32_MAX, &viewpoint->id, error);
}

int parse_margin(const char *text, void *value, mmt_error *error)
{
    double *margin = value;
    if (!scan_numbers(text, "", &margin, 1) || *margin < 0 || *margin > 180)
        return fail_with(error, MMT_ERR_ARGUMENT, "expected degrees from 0 to 180");
    return MMT_OK;
}
