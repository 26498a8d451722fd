#ifndef TESTS_UNIT_SUPPORT_HEAP_H
#define TESTS_UNIT_SUPPORT_HEAP_H

#include <stddef.h>

/* In bytes, by the allocator's own account. */
size_t heap_in_use(void);

#endif
