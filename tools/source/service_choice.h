/* Picks the service to receive from a capture when the user has not. */
#ifndef TOOLS_SOURCE_SERVICE_CHOICE_H
#define TOOLS_SOURCE_SERVICE_CHOICE_H

#include "mmtcast/receiver.h"

/*
 * Sets settings->flow if there is exactly one service, and says which flows are skipped and why.
 * With none, or on a pipe, it stays unset. Returns an exit status, having said what is wrong.
 */
int choose_service(const char *capture, mmt_receiver_settings *settings);

#endif
