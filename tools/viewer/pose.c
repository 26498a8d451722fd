/* POST /pose: a JSON object with members of mmt_pose, `guided` and `viewpoint`. */
#include <strings.h>

#include "tools/viewer/core.h"

struct order {
    mmt_pose pose;
    bool has_pose;
    bool guided;
    bool has_viewpoint;
    uint32_t viewpoint;
};

static int read_member(struct order *order, const char *key, json_object *value, mmt_error *error)
{
    mmt_pose *pose = &order->pose;
    const struct {
        const char *key;
        double *number;
    } fields[] = {
        {"azimuth", &pose->azimuth},
        {"elevation", &pose->elevation},
        {"tilt", &pose->tilt},
        {"x", &pose->x},
        {"y", &pose->y},
        {"z", &pose->z},
        {"horizontal_fov", &pose->horizontal_fov},
        {"vertical_fov", &pose->vertical_fov},
    };
    json_type type = json_object_get_type(value);
    if (strcmp(key, "guided") == 0 && type == json_type_boolean) {
        order->guided = json_object_get_boolean(value);
        return MMT_OK;
    }
    if (strcmp(key, "viewpoint") == 0) {
        int64_t id = type == json_type_int ? json_object_get_int64(value) : -1;
        order->has_viewpoint = true;
        order->viewpoint = (uint32_t)id;
        return id == order->viewpoint
                   ? MMT_OK
                   : fail_with(error, MMT_ERR_FORMAT, "a viewpoint is a whole number below 2^32");
    }
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (strcmp(key, fields[i].key) == 0 &&
            (type == json_type_int || type == json_type_double)) {
            *fields[i].number = json_object_get_double(value);
            order->has_pose = true;
            return MMT_OK;
        }
    }
    return fail_with(error, MMT_ERR_FORMAT,
                     "the members are the numbers azimuth, elevation, tilt, x, y, z, "
                     "horizontal_fov, vertical_fov and viewpoint, and the boolean guided");
}

static int read_order(struct order *order, struct evbuffer *body, mmt_error *error)
{
    const char *text = evbuffer_add(body, "", 1) < 0 ? NULL : (char *)evbuffer_pullup(body, -1);
    if (!text)
        return fail_memory(error);
    json_object *object = json_tokener_parse(text);
    int status = MMT_OK;
    if (json_object_is_type(object, json_type_object)) {
        struct json_object_iter member;
        json_object_object_foreachC(object, member)
        {
            status = status < 0 ? status : read_member(order, member.key, member.val, error);
        }
    } else {
        status = fail_with(error, MMT_ERR_FORMAT, "the body is not a JSON object");
    }
    json_object_put(object);
    return status;
}

/* No form can send this type, and no other origin can without asking first. */
static bool is_json(struct evhttp_request *request)
{
    static const char wanted[] = "application/json";
    const char *type =
        evhttp_find_header(evhttp_request_get_input_headers(request), "Content-Type");
    return type && strcspn(type, "; ") == strlen(wanted) &&
           strncasecmp(type, wanted, strlen(wanted)) == 0;
}

void serve_pose(struct web_viewer *viewer, struct evhttp_request *request)
{
    mmt_receiver *receiver = viewer->reception->receiver;
    const mmt_pose *present = mmt_receiver_pose(receiver);
    struct order order = {.pose = present ? *present : (mmt_pose){0}, .guided = viewer->guided};
    mmt_error error;
    if (!is_json(request)) {
        http_refuse(request, HTTP_UNSUPPORTED_TYPE, "a pose is application/json");
    } else if (viewer->settings.traced) {
        http_refuse(request, HTTP_CONFLICT, "this receiver follows a trace");
    } else if (read_order(&order, evhttp_request_get_input_buffer(request), &error) < 0 ||
               (order.has_pose && mmt_receiver_set_pose(receiver, &order.pose, &error) < 0)) {
        http_refuse(request, HTTP_BADREQUEST, error.message);
    } else {
        if (order.has_viewpoint)
            mmt_receiver_set_viewpoint(receiver, order.viewpoint);
        viewer->guided = order.guided;
        mmt_receiver_follow_guides(receiver, order.guided);
        mmt_driver_wake(viewer->reception->driver);
        evhttp_send_reply(request, HTTP_NOCONTENT, NULL, NULL);
    }
}
