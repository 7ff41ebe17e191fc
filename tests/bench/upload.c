/* The lion in one request, to its durable reply, beside peers that do only a part of that. */
#include <sqlite3.h>

#include "bench/subject.h"

enum { ROUNDS = 9 };

static char *as_json(const double *points, size_t *size) {
    char *text = must_allocate(LION_POINTS, 80);
    char *at = text;
    for (const double *point = points; point < points + 3 * LION_POINTS; point += 3) {
        at += sprintf(at, "%c[%.17g,%.17g,%.17g]", at == text ? '[' : ',', point[0], point[1],
                      point[2]);
    }
    *at++ = ']';
    *size = (size_t)(at - text);
    return text;
}

/* Each upload meets a server that has only just started, with nothing warm. */
static double time_upload(const char *path, const void *body, size_t size, double *count) {
    subject run;
    subject_begin(&run, NULL);
    double seconds = must_send(&run.http, "POST", path, body, size);
    *count = reply_number(&run.http, "count");
    subject_end(&run);
    return seconds;
}

static double time_jansson(const char *text, size_t size, double *count) {
    double start = seconds_now();
    json_t *points = json_loadb(text, size, 0, NULL);
    double seconds = seconds_now() - start;
    *count = (double)json_array_size(points);
    json_decref(points);
    return seconds;
}

/* One prepared statement in one transaction, as durable as our upload, and like it with no
 * checkpoint.
 */
static double time_sqlite(const double *points, double *count) {
    child folder;
    sqlite3 *db = NULL;
    sqlite3_stmt *insert = NULL;
    child_prepare(&folder);
    INSIST(sqlite3_open_v2(folder.db, &db,
                           SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                           NULL) == SQLITE_OK &&
               sqlite3_exec(db,
                            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                            "PRAGMA wal_autocheckpoint = 0;"
                            "CREATE TABLE points (id INTEGER PRIMARY KEY, x REAL, y REAL, z REAL)",
                            NULL, NULL, NULL) == SQLITE_OK &&
               sqlite3_prepare_v2(db, "INSERT INTO points VALUES (NULL, ?, ?, ?)", -1, &insert,
                                  NULL) == SQLITE_OK,
           "SQLite failed");
    double start = seconds_now();
    sqlite3_exec(db, "BEGIN", NULL, NULL, NULL);
    for (size_t i = 0; i < LION_POINTS; i++) {
        for (int axis = 0; axis < 3; axis++) {
            sqlite3_bind_double(insert, axis + 1, points[3 * i + (size_t)axis]);
        }
        sqlite3_step(insert);
        sqlite3_reset(insert);
    }
    INSIST(sqlite3_exec(db, "COMMIT", NULL, NULL, NULL) == SQLITE_OK, "SQLite failed");
    double seconds = seconds_now() - start;
    *count = sqlite3_total_changes(db);
    sqlite3_finalize(insert);
    sqlite3_close(db);
    child_remove(&folder);
    return seconds;
}

void bench_upload(const mesh *lion) {
    enum { JSON, JANSSON, RAW, SQLITE, WAYS };
    static const char *const names[WAYS] = {"Eigenbox, as JSON", "jansson, parsing alone",
                                            "Eigenbox, as raw f64", "SQLite, a row for each point"};
    printf("183,408 points in one request, to the durable reply\n");
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, LION_POINTS);
    size_t size = 0;
    char *text = as_json(points, &size);
    double times[WAYS][ROUNDS];
    double counts[WAYS];
    for (size_t round = 0; round < ROUNDS; round++) {
        times[JSON][round] = time_upload("/v1/sets/lion/points", text, size, &counts[JSON]);
        times[JANSSON][round] = time_jansson(text, size, &counts[JANSSON]);
        times[RAW][round] = time_upload("/v1/sets/lion/points?format=f64", points,
                                        3 * LION_POINTS * sizeof(double), &counts[RAW]);
        times[SQLITE][round] = time_sqlite(points, &counts[SQLITE]);
    }
    double seconds[WAYS];
    for (size_t way = 0; way < WAYS; way++) {
        seconds[way] = median(times[way], ROUNDS);
        report_time(names[way], seconds[way], "points", counts[way]);
    }
    report_target("times faster than jansson", seconds[JANSSON] / seconds[JSON], AT_LEAST, 3);
    report_target("times faster than SQLite", seconds[SQLITE] / seconds[RAW], AT_LEAST, 2);
    free(text);
    free(points);
}
