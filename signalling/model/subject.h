/* What a message or table is about, and so which earlier one it replaces. */
#ifndef SIGNALLING_MODEL_SUBJECT_H
#define SIGNALLING_MODEL_SUBJECT_H

#include "signalling/base/tables.h"

/* Items with one id replace each other only if this is the same too. */
uint32_t signalling_subject(const struct syntax_item *item);

/* For an item that holds an MP table: it is the complete one, or subset 0. */
static inline bool table_defines_service(const struct syntax_item *item)
{
    return item->id == MP_TABLE_COMPLETE || item->id == MP_TABLE_SUBSET_0;
}

bool descriptor_is_timestamp(const struct syntax_item *descriptor);
bool table_has_only_timestamps(const struct mp_table *table);

#endif
