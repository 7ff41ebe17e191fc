#ifndef SERVER_POSTGRES_POSTGRES_H
#define SERVER_POSTGRES_POSTGRES_H

#include "storage.h"

/* Makes the tables, or brings them up to date. url outlives it. */
storage *postgres_open(const char *url, fault *error);

extern const storage_sharing POSTGRES_SHARING;

#endif
