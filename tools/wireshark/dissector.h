#ifndef TOOLS_WIRESHARK_DISSECTOR_H
#define TOOLS_WIRESHARK_DISSECTOR_H

#include "common/bytes/buffer.h"
#include "common/syntax/codes.h"

/* Appends a Wireshark plug-in, in Lua, for MMTP and every structure of these code points. */
int wireshark_dissector(const struct syntax_codes *codes, struct buffer *output, mmt_error *error);

#endif
