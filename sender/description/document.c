#include "sender/description/document.h"

#include "common/net/address.h"
#include "common/text/utf8.h"
#include "common/time/time.h"
#include "sender/description/parts.h"
#include "signalling/message.h"
#include "signalling/model/subject.h"
#include "signalling/omaf/application.h"
#include "signalling/private/session.h"
#include "signalling/smt/panoramic.h"

enum {
    MOST_RAW_ITEMS = 1024,
    DOCUMENT_MEMORY = 256 << 20,
};

static void add_asset(struct service_document *document, struct element *element)
{
    if (document->asset_count == MMT_MAX_ASSETS) {
        element_fail(element, "over the limit of %d assets in a service", MMT_MAX_ASSETS);
        return;
    }
    struct described_asset *asset = &document->assets[document->asset_count++];
    (element_is(element, "asset") ? read_asset : read_metadata)(asset, element);
    for (const struct described_asset *other = document->assets;
         other < asset && element->loader->status >= 0; other++) {
        if (strcmp(other->id, asset->id) == 0)
            element_fail(element, "line %ld has the id %s too; expected another", other->line,
                         quote_text(asset->id).text);
        if (asset->packet_id && other->packet_id == asset->packet_id)
            element_fail(element, "line %ld has the same packet-id; expected another", other->line);
    }
}

static void add_guide(struct service_document *document, struct element *element)
{
    mmt_roi *guide = &document->guides[document->guide_count++];
    guide->start = attribute_seconds(element, "start", 0);
    mmt_time duration = attribute_seconds(element, "duration", MMT_NEVER);
    guide->end = duration == MMT_NEVER ? MMT_NEVER : guide->start + duration;
    guide->region = attribute_region(element, MMT_SHAPE_GREAT_CIRCLES, 0);
    guide->exclusive = attribute_flag(element, "exclusive", false);
    const char *text = attribute_text(element, "text");
    element_finish_empty(element);

    if (text && strlen(text) >= sizeof guide->text)
        element_fail(element, "text has %zu bytes; expected at most %zu in UTF-8", strlen(text),
                     sizeof guide->text - 1);
    else if (text)
        memcpy(guide->text, text, strlen(text) + 1);
    if (duration < MMT_MILLISECOND)
        element_fail(element, "expected a duration of at least 0.001 seconds");
    if ((guide->region.azimuth_range == 0) != (guide->region.elevation_range == 0))
        element_fail(element, "expected both width and height, or neither");
    if (guide > document->guides && guide->start < guide[-1].start + MMT_MILLISECOND)
        element_fail(element, "expected a start at least 0.001 s after that of the guide before");
}

/* Notes what a raw item takes the place of, and refuses what would contradict the sender. */
static void review_raw(struct service_document *document, const struct element *element,
                       const struct raw_item *raw, const struct syntax_item *item, bool has_guides)
{
    const struct mp_table *table = SYNTAX_BODY_OF(mp_table, item);
    const struct asset_group_message *groups = SYNTAX_BODY_OF(asset_group_message, item);
    const struct omaf_application_message *omaf = SYNTAX_BODY_OF(omaf_application_message, item);
    if (table && table_defines_service(item)) {
        if (document->raw_table)
            element_fail(element, "line %ld has a complete MP table too; expected only one",
                         document->raw_table_holder->line);
        document->raw_table = table;
        document->raw_table_holder = raw;
    }
    if (groups && document->raw_groups)
        element_fail(element, "expected only one");
    document->raw_groups = groups ? groups : document->raw_groups;
    document->has_raw_guide |=
        SYNTAX_BODY_OF(roiguide_table, item) || (omaf && omaf->app_message_type == OMAF_ROI_GUIDE);
    if (has_guides && document->has_raw_guide)
        element_fail(element, "expected either <guide> or a raw guide, not both");
    if (SYNTAX_BODY_OF(end_of_stream, item))
        element_fail(element, "it would end every reception; expected it to be left out");
}

static void add_raw(struct service_document *document, const struct element *element,
                    bool has_guides)
{
    if (document->raw_count == MOST_RAW_ITEMS) {
        element_fail(element, "over the limit of %d raw messages and tables", MOST_RAW_ITEMS);
        return;
    }
    struct raw_item *raw = &document->raw[document->raw_count++];
    raw->line = xml_line(element->node);
    raw->family = element_family(element);
    raw->has_version = attribute_is_given(element, "version");
    element_read_item(element, &raw->item);
    if (element->loader->status < 0)
        return;
    size_t count;
    const struct syntax_item *tables = signalling_tables(&raw->item, &count);
    review_raw(document, element, raw, &raw->item, has_guides);
    for (size_t i = 0; i < count; i++)
        review_raw(document, element, raw, &tables[i], has_guides);
}

static void read_service(struct service_document *document, struct element *root)
{
    if (!element_is(root, "service"))
        element_fail(root, "expected <service> as the root");
    document->package_id = attribute_text(root, "package-id");
    if (document->package_id && strlen(document->package_id) > UINT8_MAX)
        element_fail(root, "expected a package-id of at most %d bytes", UINT8_MAX);
    element_finish(root);

    size_t guides = element_count(root, "guide");
    size_t others = element_count(root, NULL) - guides;
    size_t assets = (size_t)min64((int64_t)others, MMT_MAX_ASSETS);
    document->assets = element_take(root, assets, sizeof *document->assets);
    document->guides = element_take(root, guides, sizeof *document->guides);
    document->raw = element_take(root, others, sizeof *document->raw);
    document->descriptors = element_take(root, others, sizeof *document->descriptors);
    FOR_EACH_CHILD (root, child) {
        if (element_is(&child, "asset") || element_is(&child, "metadata"))
            add_asset(document, &child);
        else if (element_is(&child, "guide"))
            add_guide(document, &child);
        else if (element_family(&child) == &descriptor_family)
            element_read_item(&child, &document->descriptors[document->descriptor_count++]);
        else if (element_family(&child))
            add_raw(document, &child, guides > 0);
        else if (!element_is(&child, "group"))
            element_fail(&child, "unexpected in <service>; expected asset, group, guide, metadata, "
                                 "or a message, table or descriptor");
    }
    if (root->loader->status >= 0)
        read_groups(document, root);
}

int document_parse(struct service_document *document, const struct syntax_codes *codes,
                   struct bytes text, const char *source, mmt_error *error)
{
    *document = (struct service_document){.arena.limit = DOCUMENT_MEMORY};
    document->source = arena_copy(&document->arena, bytes_of_text(source));
    if (!document->source)
        return fail_memory(error);
    xmlDoc *xml;
    struct loader loader = {codes, &document->arena, error, xml_parse(text, source, &xml, error)};
    if (loader.status < 0)
        return loader.status;
    read_service(document, &(struct element){.loader = &loader, .node = xmlDocGetRootElement(xml)});
    xmlFreeDoc(xml);
    return loader.status;
}

void document_free(struct service_document *document)
{
    arena_free(&document->arena);
}

bool id_belongs_to(const char *id, const char *name)
{
    size_t size = strlen(name);
    if (strncmp(id, name, size) != 0)
        return false;
    const char *rest = id + size;
    return !*rest || (*rest == '/' && rest[1] && !rest[1 + strspn(rest + 1, "0123456789")]);
}

const struct described_asset *document_asset(const struct service_document *document,
                                             const char *id)
{
    const struct described_asset *found = NULL;
    for (size_t i = 0; i < document->asset_count; i++) {
        const struct described_asset *asset = &document->assets[i];
        if (id_belongs_to(id, asset->id) && (!found || strcmp(id, asset->id) == 0))
            found = asset;
    }
    return found;
}

static const struct described_asset *namesake(const struct service_document *document,
                                              const struct described_asset *asset)
{
    const struct described_asset *found = document_asset(document, asset->id);
    return found && strcmp(found->id, asset->id) == 0 ? found : NULL;
}

int document_check_succession(const struct service_document *now,
                              const struct service_document *next, mmt_error *error)
{
    for (size_t i = 0; i < next->asset_count; i++) {
        const struct described_asset *asset = &next->assets[i];
        const struct described_asset *was = namesake(now, asset);
        if (!was && (asset->file || asset->authored))
            return document_fail(error, next, asset->line, "the asset %s cannot be added on air",
                                 quote_text(asset->id).text);
        if (was && (was->track != asset->track ||
                    strcmp(was->file ? was->file : "", asset->file ? asset->file : "") != 0))
            return document_fail(error, next, asset->line,
                                 "the file and track of the asset %s cannot change on air",
                                 quote_text(asset->id).text);
        if (was && !bytes_equal(was->authored_text, asset->authored_text))
            return document_fail(error, next, asset->line,
                                 "the metadata, viewpoint and boxes of %s cannot change on air",
                                 quote_text(asset->id).text);
    }
    for (size_t i = 0; i < now->asset_count; i++)
        if ((now->assets[i].file || now->assets[i].authored) && !namesake(next, &now->assets[i]))
            return fail_with(error, MMT_ERR_FORMAT, "%s: the asset %s cannot be removed on air",
                             next->source, quote_text(now->assets[i].id).text);
    return MMT_OK;
}
