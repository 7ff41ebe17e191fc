/* Picks the back end for a location. */
#include <string.h>

#include "postgres/postgres.h"
#include "sqlite/sqlite_file.h"

static bool is_postgres(const char *location) {
    return strncmp(location, "postgres://", strlen("postgres://")) == 0 ||
           strncmp(location, "postgresql://", strlen("postgresql://")) == 0;
}

const char *storage_label(const char *location) {
    if (is_postgres(location)) {
        return "PostgreSQL";
    }
    return strstr(location, "://") != NULL ? "that URL" : location;
}

storage *storage_open(const char *location, storage_sync sync, fault *error) {
    storage *db = NULL;
    if (is_postgres(location)) {
#ifdef EIGENBOX_POSTGRES
        db = postgres_open(location, error);
#else
        fault_set(error, FAULT_INVALID,
                  "this server was built without it; install libpq-dev, and build again");
#endif
    } else if (strstr(location, "://") != NULL) {
        fault_set(error, FAULT_INVALID, "--db takes a file, :memory: or postgres://");
    } else {
        db = sqlite_storage_open(location, sync, error);
    }
    if (db == NULL) {
        fault_prefix(error, "cannot open %s", storage_label(location));
    }
    return db;
}
