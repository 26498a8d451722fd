#include "tools/demo/guides.h"

#include "common/text/number.h"
#include "common/text/xml_file.h"
#include "tools/recv/output_file.h"

/* Times are shares of the clip's length. */
static const struct guide {
    double start, duration, azimuth, elevation;
    const char *text;
} guides[] = {
    {0.125, 0.375, 45, 19, "The setting sun"},
    {0.625, 0.375, -60, 65, "The stars"},
};

static bool set_number(xmlNode *element, const char *name, double value)
{
    return xmlNewProp(element, BAD_CAST name, BAD_CAST number_format_fixed(value, 3).text);
}

static bool add_guide(xmlNode *service, const struct guide *guide, uint32_t seconds)
{
    xmlNode *element = xmlNewChild(service, NULL, BAD_CAST "guide", NULL);
    return element && set_number(element, "start", guide->start * seconds) &&
           set_number(element, "duration", guide->duration * seconds) &&
           set_number(element, "azimuth", guide->azimuth) &&
           set_number(element, "elevation", guide->elevation) && set_number(element, "width", 30) &&
           set_number(element, "height", 24) &&
           xmlNewProp(element, BAD_CAST "text", BAD_CAST guide->text);
}

int guides_add(const char *path, uint32_t seconds, mmt_error *error)
{
    xmlDoc *document;
    int status = xml_load(path, &document, error);
    if (status < 0)
        return status;
    xmlNode *service = xmlDocGetRootElement(document);
    for (size_t i = 0; i < COUNT_OF(guides) && status >= 0; i++)
        status = add_guide(service, &guides[i], seconds) ? MMT_OK : fail_memory(error);
    struct buffer text = {0};
    if (status >= 0)
        status = xml_put_element(service, 0, &text, error);
    if (status >= 0)
        status = write_file(path, text.data, text.size, error);
    buffer_free(&text);
    xmlFreeDoc(document);
    return status;
}
