#include "tools/inspect/stream/faults.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/text/utf8.h"
#include "tools/inspect/stream/flow.h"

enum {
    KEPT_OF_A_KIND = 100
};

const char *fault_name(enum fault_kind kind)
{
    static const char *const names[] = {
#define X(kind, name) name,
        FAULT_KINDS(X)
#undef X
    };
    return names[kind];
}

PRINTF_LIKE(3, 0)
static void note(struct fault_log *log, struct fault fault, const char *format, va_list arguments)
{
    if (log->counts[fault.kind]++ >= KEPT_OF_A_KIND)
        return;
    vsnprintf(fault.text, sizeof fault.text, format, arguments);
    fault.text[utf8_valid_size(bytes_of_text(fault.text))] = 0; /* if cut within a character */
    struct fault *kept = buffer_try_extend(&log->kept, sizeof fault);
    if (kept)
        *kept = fault;
}

void flow_fault(struct seen_flow *flow, enum fault_kind kind, struct place place,
                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note(&flow->faults, (struct fault){kind, place, flow, NO_PACKET_ID, ""}, format, arguments);
    va_end(arguments);
}

void subflow_fault(struct seen_subflow *subflow, enum fault_kind kind, struct place place,
                   const char *format, ...)
{
    struct seen_flow *flow = subflow->flow;
    va_list arguments;
    va_start(arguments, format);
    note(&flow->faults, (struct fault){kind, place, flow, subflow->packet_id, ""}, format,
         arguments);
    va_end(arguments);
}
