/* The versions of the stored format in PostgreSQL, and the upgrades between them. Version N is what
 * the scripts postgres_format_1.sql to postgres_format_N.sql make, in that order.
 *
 * To add a version, write the next script, list it in SCRIPTS, and add a dump of the result to
 * tests/fixtures/. A node checks the version only when it starts, so the statements of the release
 * before must go on working after the script has run. Never change a released script. That includes
 * the comments inside its functions, which PostgreSQL stores. */
#ifndef SERVER_POSTGRES_POSTGRES_FORMAT_H
#define SERVER_POSTGRES_POSTGRES_FORMAT_H

#include "postgres/postgres_link.h"

/* Brings an empty or older database to this release's version, in one transaction. Other nodes may
 * be running, or doing the same. A newer database is refused and left as it is. */
bool pg_upgrade_format(pg_link *link, fault *error);

#endif
