#ifndef SERVER_CALL_H
#define SERVER_CALL_H

#include "store.h"

/* Takes one hold off each call in a list. Not under the store's lock: on_verdict may run. */
void calls_release(store_call *calls);

#endif
