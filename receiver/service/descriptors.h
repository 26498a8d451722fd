/* The descriptors behind an asset's description, for those who need more than their meaning. */
#ifndef RECEIVER_SERVICE_DESCRIPTORS_H
#define RECEIVER_SERVICE_DESCRIPTORS_H

#include "mmtcast/receiver.h"
#include "signalling/model/picture.h"

/* They point into `arena`, and last until the asset's next event. Fails only for memory. */
int asset_descriptors(const mmt_asset *asset, struct arena *arena, struct descriptor_list *list,
                      mmt_error *error);

#endif
