/* The PostgreSQL back end, which several nodes can share. */
#ifndef SERVER_POSTGRES_POSTGRES_H
#define SERVER_POSTGRES_POSTGRES_H

#include "storage.h"

/* Connects, and creates the tables or upgrades their format. url must outlive the handle. */
storage *postgres_open(const char *url, fault *error);

extern const storage_sharing POSTGRES_SHARING;

#endif
