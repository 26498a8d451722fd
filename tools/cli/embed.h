#ifndef TOOLS_CLI_EMBED_H
#define TOOLS_CLI_EMBED_H

/* Builds a file into the program as the text `name`. The Makefile has to list it for the object. */
#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n.globl " #name "\n.hidden " #name "\n" #name                    \
            ": .incbin \"" path "\"\n.byte 0\n.popsection");                                       \
    extern const char name[] /* NOLINT(bugprone-macro-parentheses) */

#endif
