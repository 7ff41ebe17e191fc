#ifndef SERVER_POSTGRES_H
#define SERVER_POSTGRES_H

#include "storage.h"

/* Makes the tables if there are none. url outlives it. */
storage *postgres_open(const char *url, fault *error);

extern const storage_sharing POSTGRES_SHARING;

#endif
