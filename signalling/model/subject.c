#include "signalling/model/subject.h"

#include "signalling/base/descriptors.h"
#include "signalling/base/messages.h"
#include "signalling/omaf/application.h"
#include "signalling/smt/volumetric.h"

uint32_t signalling_subject(const struct syntax_item *item)
{
    const struct omaf_application_message *omaf = SYNTAX_BODY_OF(omaf_application_message, item);
    const struct viewdependent_packet_message *view =
        SYNTAX_BODY_OF(viewdependent_packet_message, item);
    const struct mmt_atsc3_message *atsc = SYNTAX_BODY_OF(mmt_atsc3_message, item);
    if (omaf)
        return (uint32_t)omaf->app_message_type << 16 | omaf->asset.packet_id;
    if (atsc)
        return (uint32_t)atsc->atsc3_message_content_type << 16 | atsc->service_id;
    return view ? view->packet_id : 0;
}

bool descriptor_is_timestamp(const struct syntax_item *descriptor)
{
    return descriptor->syntax == &mpu_timestamp_descriptor_syntax ||
           descriptor->syntax == &mpu_extended_timestamp_descriptor_syntax;
}

bool table_has_only_timestamps(const struct mp_table *table)
{
    for (size_t i = 0; i < table->number_of_assets; i++)
        for (size_t j = 0; j < table->assets[i].descriptor_count; j++)
            if (!descriptor_is_timestamp(&table->assets[i].descriptors[j]))
                return false;
    return true;
}
