/* Picks the back end for a location. */
#include <string.h>

#include "sqlite_file.h"

storage *storage_open(const char *location, storage_sync sync, fault *error) {
    if (strstr(location, "://") != NULL) {
        /* Not quoted, as a URL may hold a password. */
        fault_set(error, FAULT_INVALID, "--db takes a file or :memory:, not a URL");
        return NULL;
    }
    storage *db = sqlite_storage_open(location, sync, error);
    if (db == NULL) {
        fault_prefix(error, "cannot open %s", location);
    }
    return db;
}
