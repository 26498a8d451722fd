/* <attach> and <viewpoint>, which change an asset's own boxes. */
#include "common/boxes/boxes.h"
#include "common/isobmff/track_edit.h"
#include "common/metadata/camera.h"
#include "common/text/utf8.h"
#include "sender/description/parts.h"

enum {
    LONGEST_LABEL = 255
};

void note_authored_text(struct described_asset *asset, const struct element *element)
{
    xmlBuffer *dump = element->loader->status < 0 ? NULL : xmlBufferCreate();
    struct buffer text = {.failed = !dump};
    buffer_put(&text, asset->authored_text.data, asset->authored_text.size);
    if (dump && xmlNodeDump(dump, element->node->doc, (xmlNode *)element->node, 0, 0) > 0)
        buffer_put(&text, xmlBufferContent(dump), (size_t)xmlBufferLength(dump));
    asset->authored_text = element_keep(element, &text);
    if (dump)
        xmlBufferFree(dump);
}

struct bytes read_box(const struct element *element, struct syntax_item *box)
{
    struct loader *loader = element->loader;
    const struct syntax *family = syntax_family_named(&box_codes, element_name(element));
    struct buffer bytes = {0};
    mmt_error cause;
    if (!family)
        element_fail(element, "expected a box, as `inspect --xml` prints it");
    else if (loader->status >= 0)
        loader->status =
            syntax_from_xml(&box_codes, family, element->node, loader->arena, box, loader->error);
    if (loader->status >= 0 && box_write(box, &bytes, &cause) < 0)
        element_fail(element, "%s", cause.message);
    return element_keep(element, &bytes);
}

void read_attach(struct described_asset *asset, struct element *element)
{
    const char *place = attribute_text(element, "to");
    if (!place || !track_place_is_valid(place))
        element_fail(element,
                     "to is %s; expected trak or sample-entry, and then any boxes within it, such "
                     "as sample-entry/rinf/schi",
                     place ? quote_text(place).text : "missing");
    element_finish(element);
    if (!element_count(element, NULL))
        element_fail(element, "expected a box in it");
    struct attachment **end = &asset->attachments;
    while (*end)
        end = &(*end)->next;
    FOR_EACH_CHILD (element, child) {
        struct syntax_item box = {0};
        *end = element_take(&child, 1, sizeof **end);
        if (!*end)
            return;
        **end = (struct attachment){
            .line = xml_line(child.node), .place = place, .box = read_box(&child, &box)};
        end = &(*end)->next;
    }
    if (!asset->file)
        element_fail(element, "it changes what a file gives; expected a file on its <asset>");
    note_authored_text(asset, element);
}

void attribute_position(struct element *element, double position[3])
{
    attribute_point(element, "position", position);
    if (fmax(fabs(position[0]), fmax(fabs(position[1]), fabs(position[2]))) > CAMERA_REACH)
        element_fail(element, "expected a position within %d metres along each axis", CAMERA_REACH);
}

void read_viewpoint(struct described_asset *asset, struct element *element)
{
    double position[3] = {0};
    uint32_t id = attribute_integer(element, "id", 0, UINT16_MAX, REQUIRED);
    const char *label = attribute_text(element, "label");
    if (attribute_text(element, "position"))
        attribute_position(element, position);
    if (label && strlen(label) > LONGEST_LABEL)
        element_fail(element, "expected a label of at most %d bytes in UTF-8", LONGEST_LABEL);
    if (!asset->file)
        element_fail(element, "it changes what a file gives; expected a file on its <asset>");
    if (element->loader->status < 0)
        return;
    asset->viewpoint = (struct authored_viewpoint){
        xml_line(element->node),
        {id, viewpoint_position_of(position), .label = bytes_of_text(label ? label : "")}};
    note_authored_text(asset, element);
}
