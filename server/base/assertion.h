/* The library's EB_ASSERT, for the server, whose other files do not see the library's internals. */
#ifndef SERVER_ASSERTION_H
#define SERVER_ASSERTION_H

#include "../../lib/src/base/assertion.h"

#endif
