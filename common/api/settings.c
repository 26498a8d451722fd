#include "common/api/settings.h"

#include <string.h>

#include "common/error/error.h"

void settings_give(void *theirs, size_t their_size, const void *defaults, size_t our_size)
{
    size_t size = their_size < our_size ? their_size : our_size;
    memset(theirs, 0, their_size);
    memcpy(theirs, defaults, size);
    *(size_t *)theirs = size;
}

int settings_take(void *ours, size_t our_size, const void *theirs, mmt_error *error)
{
    size_t size = theirs ? *(const size_t *)theirs : 0;
    if (size < sizeof size || size > our_size)
        return fail_with(error, MMT_ERR_ARGUMENT, "the settings did not start from their defaults");
    memcpy(ours, theirs, size);
    return MMT_OK;
}
