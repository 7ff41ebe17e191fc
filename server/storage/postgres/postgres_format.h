/* The versions of the stored format in PostgreSQL. Version N is what the scripts
 * postgres_format_1.sql to postgres_format_N.sql make, in that order. */
#ifndef SERVER_POSTGRES_POSTGRES_FORMAT_H
#define SERVER_POSTGRES_POSTGRES_FORMAT_H

#include "postgres/postgres_link.h"

/* Brings an empty or older database to this release's version, in one transaction. Other nodes may
 * be doing the same, or be running. Refuses a newer database, and leaves it as it is. */
bool pg_migrate(pg_link *link, fault *error);

#endif
