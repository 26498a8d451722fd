/* The readers of a service description's larger elements. For this folder alone. */
#ifndef SENDER_DESCRIPTION_PARTS_H
#define SENDER_DESCRIPTION_PARTS_H

#include "sender/description/document.h"
#include "sender/description/element.h"

void read_asset(struct described_asset *asset, struct element *element);

void read_metadata(struct described_asset *asset, struct element *element);
void read_attach(struct described_asset *asset, struct element *element);
void read_viewpoint(struct described_asset *asset, struct element *element);

/* The last attributes of an asset that has no file. `otherwise` is its default id. */
void read_made_identity(struct described_asset *asset, struct element *element,
                        const char *otherwise);

/* Any box, sample entry or group in its XML form. Gives its bytes. */
struct bytes read_box(const struct element *element, struct syntax_item *box);

/* Adds the element to asset->authored_text. */
void note_authored_text(struct described_asset *asset, const struct element *element);

/* `position`, within what a camera or a viewpoint can have. */
void attribute_position(struct element *element, double position[3]);

/* `min` and `max`, or the wire's fields. */
void read_cuboid(struct described_region *region, struct element *element);

/* Fills in `wire` from the metres. False if it had to be cut off to fit. */
bool region_map(struct described_region *region, const struct scene_mapping *mapping);

/* Reads every <group> under the root. It comes last, as it needs the assets and the descriptors. */
void read_groups(struct service_document *document, const struct element *root);

#endif
