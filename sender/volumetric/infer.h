/* Completes a service description with what volumetric and free-view tracks say of themselves. */
#ifndef SENDER_VOLUMETRIC_INFER_H
#define SENDER_VOLUMETRIC_INFER_H

#include "mmtcast/sender.h"
#include "sender/description/document.h"

/*
 * Fills document->completed, and adds the objects' groups and regions. What the description says
 * counts over the tracks. It may be empty, and is completed only once.
 */
int document_complete(struct service_document *document, const mmt_sender *sender,
                      mmt_error *error);

#endif
