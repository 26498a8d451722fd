/* The readers of a service description's larger elements. For this folder alone. */
#ifndef SENDER_DESCRIPTION_PARTS_H
#define SENDER_DESCRIPTION_PARTS_H

#include "sender/description/document.h"
#include "sender/description/element.h"

void read_asset(struct described_asset *asset, struct element *element);

/* Reads every <group> under the root. It comes last, as it needs the assets and the descriptors. */
void read_groups(struct service_document *document, const struct element *root);

#endif
