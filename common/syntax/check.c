#include "common/syntax/check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/syntax/walk.h"

struct checker {
    const struct syntax_codes *codes;
    syntax_fault_handler *report;
    void *context;
    size_t faults;
    bool outermost_only;
};

static syntax_visitor check_field;

PRINTF_LIKE(4, 5)
static void fault(struct checker *checker, const struct syntax_frame *frame, const char *name,
                  const char *format, ...)
{
    checker->faults++;
    if (!checker->report)
        return;
    char problem[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    checker->report(checker->context, syntax_path(frame, name).text, problem);
}

static void check_frame(struct checker *checker, struct syntax_frame frame)
{
    syntax_walk(&frame, frame.syntax->fields, check_field, checker);
}

static void check_range(struct checker *checker, const struct syntax_frame *frame,
                        const struct syntax_field *field, uint64_t value)
{
    struct number_text readable;
    if (syntax_in_range(field, value))
        return;
    if (syntax_readable(field, value, &readable) == SYNTAX_SCALED_FORM)
        fault(checker, frame, field->name, "is %s %s; expected %s", readable.text,
              field->unit->suffix + 1, syntax_range_phrase(field, SYNTAX_SCALED_FORM).text);
    else
        fault(checker, frame, field->name, "is %s; expected %s", syntax_decimal(field, value).text,
              syntax_range_phrase(field, SYNTAX_NO_FORM).text);
}

static void check_list(struct checker *checker, const struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    /* An index of no entries is ARIB's habit. */
    if (field->odd_index.size && ((struct bytes *)syntax_at(frame, field->odd_index))->size > 1)
        fault(checker, frame, "table_index", "does not match the tables that follow it");
    for (size_t i = 0; i < syntax_count(frame, field); i++) {
        if (field->syntax)
            check_frame(checker, syntax_enter_entry(frame, field, i));
        else
            check_range(checker, frame, field, syntax_get_number(frame, field, i));
    }
}

static void check_body(struct checker *checker, struct syntax_frame *header)
{
    const struct syntax_item *item = header->value;
    if (checker->outermost_only && header->depth)
        return;
    header->id = syntax_item_id(checker->codes, item);
    if (item->syntax)
        check_frame(checker, syntax_enter_body(header));
    if (item->syntax && item->rest.size)
        fault(checker, header, NULL, "its length counts %zu byte%s after the last field",
              item->rest.size, item->rest.size > 1 ? "s" : "");
    if (!item->syntax && item->fault)
        fault(checker, header, NULL, "is malformed: %s", item->fault);
}

static int check_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct checker *checker = state;
    switch (field->kind) {
    case SYNTAX_INTEGER:
    case SYNTAX_COUNT:
        check_range(checker, frame, field, syntax_get(frame, field));
        break;
    case SYNTAX_FLOAT:
        if (!isfinite(*(const float *)syntax_at(frame, field->member)))
            fault(checker, frame, field->name, "is not a finite number");
        break;
    case SYNTAX_NUMBERS:
    case SYNTAX_LIST:
        check_list(checker, frame, field);
        break;
    case SYNTAX_NESTED:
        check_frame(checker, syntax_enter(frame, field));
        break;
    case SYNTAX_LENGTH:
        return syntax_walk(frame, field->fields, check_field, checker);
    case SYNTAX_BODY:
        check_body(checker, frame);
        break;
    default:
        break;
    }
    return MMT_OK;
}

size_t syntax_check_item(const struct syntax_codes *codes, const struct syntax *family,
                         const struct syntax_item *item, syntax_fault_handler *report,
                         void *context)
{
    struct checker checker = {
        .codes = codes, .report = report, .context = context, .outermost_only = true};
    check_frame(&checker, syntax_root(family, item));
    return checker.faults;
}

size_t syntax_check(const struct syntax_codes *codes, const struct syntax *syntax,
                    const void *value, syntax_fault_handler *report, void *context)
{
    struct checker checker = {.codes = codes, .report = report, .context = context};
    check_frame(&checker, syntax_root(syntax, value));
    return checker.faults;
}
