/* The interface to the database, with SQLite or PostgreSQL behind it.
 *
 * A database keeps a row for each world, set and mesh, and for each world's bodies (in the table
 * `scenes`). All but a world also have a log: numbered records, filed under the serial of their
 * row. Records that no row claims are litter. This layer never looks inside a record.
 *
 * Only one thread at a time may use a handle, unless a function says otherwise. */
#ifndef SERVER_STORAGE_H
#define SERVER_STORAGE_H

#include "sharing.h"

typedef enum storage_sync { SYNC_FULL, SYNC_NORMAL } storage_sync;

/* A number above that of every record. */
#define STORAGE_END INT64_MAX

/* The bytes of litter that one transaction deletes, which is a millisecond or two of work. */
enum { STORAGE_DISCARD_BYTES = 4 << 20 };

/* The row of a set. Its pointers are borrowed for one call. */
typedef struct storage_set {
    const char *world;
    const char *name;
    int64_t serial; /* tells this set from any other that has had its name */
    int64_t dim;
    bool keep_points;
    double cell_size; /* 0 for none */
    int64_t window;   /* 0 for none */
    int64_t count;
    int64_t version;
    int64_t stamp; /* tells this version from another of the same number; 0 in an older row */
    int64_t next_id;
    int64_t log_start; /* the set's log is the records from log_start to before log_end */
    int64_t log_end;
    const void *moments;
    size_t moments_size;
    /* These two are JSON for people who read the table, and may be NULL. Only a copy reads them. */
    const char *mean;
    const char *covariance;
} storage_set;

/* The row of a world's bodies. */
typedef struct storage_bodies_row {
    const char *world;
    int64_t serial;
    int64_t count;
    int64_t tick; /* an upper bound on the tick numbers used so far */
    int64_t log_start;
    int64_t log_end;
} storage_bodies_row;

/* The row of a mesh. Its pointers are borrowed for one call. */
typedef struct storage_mesh {
    const char *world;
    const char *name;
    int64_t serial; /* stays when the mesh is replaced, since bodies name it by this */
    int64_t vertex_count;
    int64_t face_count;
    int64_t log_start;
    int64_t log_end;
} storage_mesh;

/* The records of one log that are numbered from first to before end. */
typedef struct storage_range {
    int64_t serial;
    int64_t first;
    int64_t end;
    const char *world;
    int64_t epoch; /* for discard: the epoch of the lease under which they became litter */
} storage_range;

/* Figures for /metrics. */
typedef struct storage_gauges {
    int64_t log_bytes;  /* the size of the write-ahead log */
    bool lacks_reserve; /* part of the disk space that is kept for deletions is missing */
} storage_gauges;

/* A visitor returns false, with a fault, to stop the walk. Bytes may have any alignment. */
typedef bool storage_world_visitor(void *context, const char *world, fault *error);
typedef bool storage_set_visitor(void *context, const storage_set *set, fault *error);
typedef bool storage_mesh_visitor(void *context, const storage_mesh *mesh, fault *error);
typedef bool storage_record_visitor(void *context, const void *bytes, size_t size, fault *error);

typedef struct storage_methods {
    /* A shared database has neither each_world nor settle, since its worlds load one by one. */
    bool (*each_world)(storage *db, storage_world_visitor *visit, void *context, fault *error);
    /* Visits the world's sets in any order, or only the named set if name is not NULL. The visitor
     * may read records. */
    bool (*each_set)(storage *db, const char *world, const char *name, storage_set_visitor *visit,
                     void *context, fault *error);
    /* The visitor may read records. */
    bool (*each_mesh)(storage *db, const char *world, storage_mesh_visitor *visit, void *context,
                      fault *error);
    /* Leaves the serial 0 if the world has no row for bodies. */
    bool (*get_bodies_row)(storage *db, const char *world, storage_bodies_row *row, fault *error);
    bool (*each_record)(storage *db, storage_range range, storage_record_visitor *visit,
                        void *context, fault *error);

    /* Call this once, after all data has been loaded and found sound. It commits any upgrade of the
     * format, deletes litter, and makes the database ready for writes. Until then the database
     * stays as it was found. */
    bool (*settle)(storage *db, fault *error);

    /* Writes go between begin and commit. After any failure among them, the caller rolls back. */
    bool (*begin)(storage *db, fault *error);
    bool (*commit)(storage *db, fault *error);
    void (*rollback)(storage *db);

    bool (*put_world)(storage *db, const char *world, fault *error);
    bool (*put_set)(storage *db, const storage_set *set, fault *error);
    bool (*put_mesh)(storage *db, const storage_mesh *mesh, fault *error);
    bool (*put_bodies_row)(storage *db, const storage_bodies_row *row, fault *error);
    /* Adds one record, with the number range.first. */
    bool (*put_record)(storage *db, storage_range range, const void *bytes, size_t size,
                       fault *error);
    /* These three may leave the records behind as litter, to be discarded a little at a time. */
    bool (*drop_world)(storage *db, const char *world, fault *error);
    bool (*drop_set)(storage *db, const char *world, const char *name, fault *error);
    bool (*drop_mesh)(storage *db, const char *world, const char *name, fault *error);
    /* Deletes records from the start of the range, and subtracts their bytes from *budget. If the
     * budget reaches zero, some records may be left. */
    bool (*discard)(storage *db, storage_range range, size_t *budget, fault *error);

    /* Does a little housekeeping after a transaction, and returns whether there is more to do. idle
     * says that no write is waiting or likely, so that slower steps may be taken. */
    bool (*tidy)(storage *db, bool idle);

    /* Copies the whole database as of one commit. Returns a descriptor of the copy, which the
     * caller closes, or -1. */
    int (*backup)(storage *db, fault *error);

    /* Any thread may call this, and it never waits. A shared database does not have it. */
    storage_gauges (*measure)(const storage *db);

    void (*close)(storage *db);
} storage_methods;

struct storage {
    const storage_methods *methods;
    const storage_sharing *sharing; /* NULL unless several nodes share the database */
    /* The last transaction failed because a lease was lost, or its outcome is unknown. Either way,
     * memory may no longer match the database, so the worlds that it wrote must be loaded again. */
    bool needs_reload;
    /* One thread may call backup while another thread uses the other methods. */
    bool has_concurrent_backup;
    /* The caller sets this before a commit that adds no data, which may then use the disk's
     * reserve. */
    bool may_use_reserve;
    /* tidy sets this while it waits for a reader to leave or for room on the disk. The caller
     * should then call tidy again now and then, even if nothing is written. */
    bool has_chores_waiting;
};

/* location is a file, ":memory:" or a postgres:// URL, and must outlive the handle. */
storage *storage_open(const char *location, storage_sync sync, fault *error);

/* Returns a name for the location that is safe to log, since a URL may hold a password. */
const char *storage_label(const char *location);

/* Copies all worlds of a file into a shared database, or none, and adds their counts to totals. */
bool storage_copy(const char *file, const char *location, storage_totals *totals, fault *error);

#endif
