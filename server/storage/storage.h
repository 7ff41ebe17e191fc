/* What a database must do: keep a row for each world, set and scene (a world's bodies), and
 * numbered records for the last two. It knows nothing of what they mean.
 * One thread at a time may use it. */
#ifndef SERVER_STORAGE_H
#define SERVER_STORAGE_H

#include "sharing.h"

typedef enum storage_sync { SYNC_FULL, SYNC_NORMAL } storage_sync;

/* Above every record's number. */
#define STORAGE_END INT64_MAX

/* How much litter one transaction clears: a millisecond or two of work. */
enum { STORAGE_DISCARD_BYTES = 4 << 20 };

/* Pointers are borrowed for one call. */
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
    int64_t log_start; /* the set is its records from this one to before log_end */
    int64_t log_end;
    const void *moments;
    size_t moments_size;
    const char *mean; /* JSON, for people alone: only a copy reads it. May be NULL. */
    const char *covariance;
} storage_set;

typedef struct storage_scene {
    const char *world;
    int64_t serial;
    int64_t count;
    int64_t tick; /* no tick has had a higher number */
    int64_t log_start;
    int64_t log_end;
} storage_scene;

/* The records of one set or scene, numbered from first to before end. */
typedef struct storage_range {
    int64_t serial;
    int64_t first;
    int64_t end;
    const char *world;
    int64_t epoch; /* for discarding: of the lease under which they became litter */
} storage_range;

/* What an operator may want to watch. */
typedef struct storage_gauges {
    int64_t log_bytes;  /* the size of the write-ahead log */
    bool lacks_reserve; /* some of the disk space that is kept for deletions */
} storage_gauges;

/* Each returns false, with a fault, to stop. Bytes may have any alignment. */
typedef bool storage_world_visitor(void *context, const char *world, fault *error);
typedef bool storage_set_visitor(void *context, const storage_set *set, fault *error);
typedef bool storage_record_visitor(void *context, const void *bytes, size_t size, fault *error);

typedef struct storage_methods {
    /* This and settle are not for a shared database, whose worlds are claimed one by one. */
    bool (*each_world)(storage *db, storage_world_visitor *visit, void *context, fault *error);
    /* In any order; only that one set if name is not NULL. visit may read records. */
    bool (*each_set)(storage *db, const char *world, const char *name, storage_set_visitor *visit,
                     void *context, fault *error);
    /* Leaves the serial 0 where the world has none. */
    bool (*get_scene)(storage *db, const char *world, storage_scene *scene, fault *error);
    bool (*each_record)(storage *db, storage_range range, storage_record_visitor *visit,
                        void *context, fault *error);

    /* Once, when all has been read and found sound. Until then the database is as it was found.
     * Makes it ready for writes, and deletes records that no row claims. */
    bool (*settle)(storage *db, fault *error);

    /* Writes go between begin and commit. After any of them fails, rollback comes next. */
    bool (*begin)(storage *db, fault *error);
    bool (*commit)(storage *db, fault *error);
    void (*rollback)(storage *db);

    bool (*put_world)(storage *db, const char *world, fault *error);
    bool (*put_set)(storage *db, const storage_set *set, fault *error);
    bool (*put_scene)(storage *db, const storage_scene *scene, fault *error);
    /* Adds the record range.first. */
    bool (*put_record)(storage *db, storage_range range, const void *bytes, size_t size,
                       fault *error);
    /* These two leave the records, to be discarded a little at a time. */
    bool (*drop_world)(storage *db, const char *world, fault *error);
    bool (*drop_set)(storage *db, const char *world, const char *name, fault *error);
    /* Deletes the first records of the range, and takes their bytes off *budget. Some may be left
     * if that reaches zero. */
    bool (*discard)(storage *db, storage_range range, size_t *budget, fault *error);

    /* A little housekeeping, after each transaction. Returns whether there is more.
     * idle says that no write is waiting or likely, so that slower steps may be taken. */
    bool (*tidy)(storage *db, bool idle);

    /* A descriptor of a whole copy, as of one commit, which the caller closes; or -1. */
    int (*backup)(storage *db, fault *error);

    /* From any thread, and it never waits. NULL for a shared database. */
    storage_gauges (*measure)(const storage *db);

    void (*close)(storage *db);
} storage_methods;

struct storage {
    const storage_methods *methods;
    const storage_sharing *sharing; /* NULL where one server has it all */
    bool has_lost_track;            /* the last commit failed for a lease, or may not have failed */
    bool backs_up_apart;            /* one thread may call backup while another uses the rest */
    /* Set before a commit that adds no data. It may then use the disk's reserve, if there is one.
     */
    bool may_use_reserve;
    /* Set by tidy, which waits for a reader to leave or for room on the disk. It should be called
     * again now and then, even if nothing is written. */
    bool has_chores_waiting;
};

/* location is a file, ":memory:" or a postgres:// URL, and outlives it. */
storage *storage_open(const char *location, storage_sync sync, fault *error);

/* What to call a location, since a URL may hold a password. */
const char *storage_label(const char *location);

/* Copies all worlds of a file into a shared database, or none. Adds to totals. */
bool storage_copy(const char *file, const char *location, storage_totals *totals, fault *error);

#endif
