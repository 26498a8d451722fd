#include "mmtcast/core.h"

const char *mmt_version(void)
{
    return MMT_VERSION;
}
