/*
 * Address tokens. Only someone who receives at an address learns its token, so echoing it proves
 * that unicast sent there is wanted. Nothing is stored for a token until it comes back.
 */
#ifndef SENDER_AUDIENCE_TOKEN_H
#define SENDER_AUDIENCE_TOKEN_H

#include "sender/audience/viewers.h"

/* False if the library fails. */
bool token_make(uint8_t token[ADDRESS_TOKEN_SIZE], const mmt_sender_settings *settings,
                const mmt_address *address, mmt_time now);

/* A token proves a new viewer for 10 to 20 minutes, and the viewer that it proved for good. */
bool token_proves(struct bytes token, const mmt_sender_settings *settings,
                  const struct viewer *viewer, mmt_time now);

#endif
