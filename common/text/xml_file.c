#include "common/text/xml_file.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <stdio.h>

#include "common/text/decode.h"
#include "common/text/file.h"
#include "common/text/utf8.h"

/* libxml2 2.12 made the argument of its error handlers const. */
#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

struct loading {
    const char *source;
    mmt_error *error;
    int status;
};

/* Only the first failure counts: the rest follow from it. */
static void note_failure(xmlParserCtxt *parser, int status, long line, struct bytes cause)
{
    struct loading *loading = parser->_private;
    if (loading->status < 0)
        return;
    struct quoted_text safe = quote_bytes(cause);
    loading->status = fail_with(loading->error, status, "%s:%ld: %.*s", loading->source, line,
                                (int)strlen(safe.text) - 2, safe.text + 1);
}

static void on_error(void *parser, reported_error *report)
{
    const char *message = report->message ? report->message : "malformed XML";
    if (report->code == XML_ERR_NO_MEMORY)
        message = "out of memory";
    if (report->code == XML_ERR_ENTITYREF_SEMICOL_MISSING || strstr(message, "EntityRef: no name"))
        message = "a bare &; expected &amp;";
    if (report->code == XML_ERR_ATTRIBUTE_NOT_STARTED)
        message = "expected a value in straight quotation marks";
    if (report->level >= XML_ERR_ERROR)
        note_failure(parser, report->code == XML_ERR_NO_MEMORY ? MMT_ERR_MEMORY : MMT_ERR_FORMAT,
                     report->line,
                     (struct bytes){(const uint8_t *)message, strcspn(message, "\n")});
}

static void on_doctype(void *parser, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id)
{
    (void)name, (void)public_id, (void)system_id;
    note_failure(parser, MMT_ERR_FORMAT, xmlSAX2GetLineNumber(parser),
                 bytes_of_text("a DOCTYPE is not allowed: entities are never loaded or expanded"));
    xmlStopParser(parser);
}

/* libxml2 keeps the line on which a start tag ends, and only up to 65535. */
static long start_tag_line(const xmlParserInput *input)
{
    long line = input->line;
    for (const xmlChar *at = input->cur; at > input->base && *--at != '<';)
        line -= *at == '\n';
    return line;
}

static void on_element(void *context, const xmlChar *name, const xmlChar *prefix,
                       const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
                       int attribute_count, int defaulted_count, const xmlChar **attributes)
{
    xmlParserCtxt *parser = context;
    long line = start_tag_line(parser->input);
    if (parser->nodeNr >= XML_FILE_MAX_DEPTH) {
        char cause[64];
        snprintf(cause, sizeof cause, "elements nest deeper than the limit of %d",
                 XML_FILE_MAX_DEPTH);
        note_failure(parser, MMT_ERR_LIMIT, line, bytes_of_text(cause));
        xmlStopParser(parser);
        return;
    }
    xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces, attribute_count,
                          defaulted_count, attributes);
    if (parser->node)
        memcpy(&parser->node->_private, &line, sizeof line);
}

long xml_line(const xmlNode *element)
{
    long line;
    _Static_assert(sizeof line <= sizeof element->_private, "a line fits in the user pointer");
    memcpy(&line, &element->_private, sizeof line);
    return line;
}

const char *xml_source(const xmlNode *element)
{
    return element->doc->name ? element->doc->name : "XML";
}

/*
 * Counted before parsing: each tag and attribute takes libxml2 some hundreds of bytes, and it
 * compares each attribute of a tag with every other.
 */
static int limit_markup(const char *text, const char *source, mmt_error *error)
{
    size_t line = 1;
    size_t count = 0;
    size_t total = 0;
    bool in_tag = false;
    char quote = 0;
    for (; *text; text++) {
        line += *text == '\n';
        if (total > XML_FILE_MAX_MARKUP)
            return fail_with(error, MMT_ERR_LIMIT,
                             "%s:%zu: more tags and attributes than the limit of %d", source, line,
                             XML_FILE_MAX_MARKUP);
        if (*text == '<') {
            total++;
            in_tag = text[1] != '!' && text[1] != '?';
            count = 0;
            quote = 0;
        } else if (quote) {
            quote = *text == quote ? 0 : quote;
        } else if (in_tag && (*text == '"' || *text == '\'')) {
            quote = *text;
            total++;
            if (++count > XML_FILE_MAX_ATTRIBUTES)
                return fail_with(error, MMT_ERR_LIMIT,
                                 "%s:%zu: an element has more attributes than the limit of %d",
                                 source, line, XML_FILE_MAX_ATTRIBUTES);
        } else if (*text == '>') {
            in_tag = false;
        }
    }
    return MMT_OK;
}

static int parse_utf8(struct bytes text, const char *source, xmlDoc **document, mmt_error *error)
{
    xmlInitParser(); /* before 2.12, nothing else is safe as the first call of two threads */
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser)
        return fail_memory(error);
    struct loading loading = {.source = source, .error = error};
    parser->_private = &loading;
    parser->sax->serror = on_error;
    parser->sax->internalSubset = on_doctype;
    parser->sax->startElementNs = on_element;
    /* HUGE lifts libxml2's own limits on size, in whose place ours stand. */
    xmlDoc *parsed = xmlCtxtReadMemory(parser, (const char *)text.data, (int)text.size, NULL, NULL,
                                       XML_PARSE_NONET | XML_PARSE_NOCDATA | XML_PARSE_IGNORE_ENC |
                                           XML_PARSE_HUGE);
    xmlFreeParserCtxt(parser);
    if (parsed)
        parsed->name = (char *)xmlStrdup((const xmlChar *)source);
    if (loading.status == MMT_OK && (!parsed || !parsed->name))
        loading.status = fail_memory(error);
    if (loading.status < 0)
        xmlFreeDoc(parsed);
    else
        *document = parsed;
    return loading.status;
}

struct encoding_name {
    char text[41];
};

/* What a declaration in single bytes names; if that says UTF-16, the file has been saved anew. */
static struct encoding_name declared_encoding(struct bytes text)
{
    struct encoding_name name = {""};
    char head[160] = "";
    if (text.size)
        memcpy(head, text.data, text.size < sizeof head ? text.size : sizeof head - 1);
    head[strcspn(head, ">")] = 0;
    const char *key = strncmp(head, "<?xml", 5) == 0 ? strstr(head, "encoding") : NULL;
    if (key && sscanf(key, "encoding =%*[ \t\n\"']%40[A-Za-z0-9._-]", name.text) != 1)
        name.text[0] = 0;
    if (strncasecmp(name.text, "UTF", 3) == 0)
        name.text[0] = 0;
    /* Editors that say GB2312 or GBK use more, and GB18030 includes both. */
    if (strncasecmp(name.text, "GB", 2) == 0)
        name = (struct encoding_name){"GB18030"};
    return name;
}

int xml_parse(struct bytes text, const char *source, xmlDoc **document, mmt_error *error)
{
    *document = NULL;
    if (text.size > XML_FILE_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "%s is larger than the limit of %u MiB", source,
                         XML_FILE_MAX_SIZE >> 20);
    struct encoding_name declared = declared_encoding(text);
    struct buffer decoded = {0};
    int status = text_decode(text, *declared.text ? declared.text : NULL, source, &decoded, error);
    if (status == MMT_OK && !decoded.size)
        status = fail_with(error, MMT_ERR_FORMAT, "%s is empty", source);
    if (status == MMT_OK)
        status = limit_markup((const char *)decoded.data, source, error);
    if (status == MMT_OK)
        status = parse_utf8(buffer_bytes(&decoded), source, document, error);
    buffer_free(&decoded);
    return status;
}

int xml_load(const char *path, xmlDoc **document, mmt_error *error)
{
    *document = NULL;
    struct buffer text = {0};
    int status = text_read_file(path, XML_FILE_MAX_SIZE, &text, error);
    if (status == MMT_OK)
        status = xml_parse(buffer_bytes(&text), path, document, error);
    buffer_free(&text);
    return status;
}

xmlDoc *xml_new_document(const char *root_name)
{
    xmlDoc *document = xmlNewDoc(NULL);
    if (!document)
        return NULL;
    /* Without an encoding, libxml2 writes all but ASCII as character references. */
    document->encoding = xmlStrdup((const xmlChar *)"UTF-8");
    xmlDocSetRootElement(document, xmlNewDocNode(document, NULL, (const xmlChar *)root_name, NULL));
    if (document->encoding && xmlDocGetRootElement(document))
        return document;
    xmlFreeDoc(document);
    return NULL;
}

int xml_put_element(xmlNode *element, unsigned depth, struct buffer *output, mmt_error *error)
{
    xmlBuffer *text = xmlBufferCreate();
    if (!text)
        return fail_memory(error);
    int size = xmlNodeDump(text, element->doc, element, (int)depth, 1);
    if (size > 0) {
        while (depth--)
            buffer_put(output, "  ", 2);
        buffer_put(output, xmlBufferContent(text), (size_t)xmlBufferLength(text));
        buffer_u8(output, '\n');
    }
    xmlBufferFree(text);
    return size > 0 && !output->failed ? MMT_OK : fail_memory(error);
}
