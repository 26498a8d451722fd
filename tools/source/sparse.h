/* Which assets may be silent for long. */
#ifndef TOOLS_SOURCE_SPARSE_H
#define TOOLS_SOURCE_SPARSE_H

#include "common/syntax/codes.h"

/* One sample of text or timed metadata may last for minutes. */
static inline bool asset_is_sparse(uint32_t asset_type)
{
    return fourcc_is_one_of(asset_type,
                            "stpp wvtt tx3g text c608 c708 tmcd mett metx urim mebx evte camm gpmd "
                            "invo rcvp rvp2 ttsl srzm stmd ocpc dyvp invp dyol vrsp vshd 6vpt avpt "
                            "dyvw dyvg dyvm apdy avsp obdi");
}

#endif
