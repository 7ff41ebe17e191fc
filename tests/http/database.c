#include "http/database.h"

#include <signal.h>
#include <sys/wait.h>

#include "http/session.h"

static const char *run_sql(const char *text, int flags) {
    static char value[256];
    if (server.url[0] != '\0') {
        const char *line = child_psql(server.url, text);
        return strcmp(line, "t") == 0 ? "1" : line;
    }
    sqlite3 *db = NULL;
    sqlite3_stmt *query = NULL;
    ck_assert_int_eq(sqlite3_open_v2(server.db, &db, flags, NULL), SQLITE_OK);
    sqlite3_busy_timeout(db, 60000);
    REQUIRE(sqlite3_prepare_v2(db, text, -1, &query, NULL) == SQLITE_OK, "%s", sqlite3_errmsg(db));
    bool has_row = sqlite3_step(query) == SQLITE_ROW;
    (void)snprintf(value, sizeof value, "%s",
                   has_row ? (const char *)sqlite3_column_text(query, 0) : "");
    ck_assert_int_eq(sqlite3_finalize(query), SQLITE_OK);
    sqlite3_close(db);
    return value;
}

const char *sql(const char *text) {
    return run_sql(text, SQLITE_OPEN_READWRITE);
}

const char *sql_read_only(const char *text) {
    return run_sql(text, SQLITE_OPEN_READONLY);
}

sqlite3 *begin_reading(void) {
    sqlite3 *reader = NULL;
    ck_assert_int_eq(sqlite3_open_v2(server.db, &reader, SQLITE_OPEN_READONLY, NULL), SQLITE_OK);
    sqlite3_busy_timeout(reader, 60000);
    ck_assert_int_eq(sqlite3_exec(reader, "BEGIN; SELECT * FROM sets", NULL, NULL, NULL),
                     SQLITE_OK);
    return reader;
}

void write_database(const char *bytes, size_t size) {
    FILE *file = fopen(server.db, "wb");
    ck_assert(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void require_refused_untouched(const char *words) {
    size_t size = 0;
    size_t size_after = 0;
    int code = 0;
    /* A server that is running would tidy the file in a pause. */
    bool is_running = server.pid > 0 && kill(server.pid, SIGSTOP) == 0;
    ck_assert(!is_running || waitpid(server.pid, NULL, WUNTRACED) == server.pid);
    char *before = read_file(server.db, &size);
    child second = server;
    ck_assert(!child_start(&second, &code));
    char *log = read_file(server.log, NULL);
    char *after = read_file(server.db, &size_after);
    ck_assert(!is_running || kill(server.pid, SIGCONT) == 0);
    REQUIRE(code == 1 && strstr(log, words) != NULL, "exit %d: %s", code, log);
    ck_assert(size == size_after && memcmp(before, after, size) == 0);
    free(before);
    free(after);
    free(log);
}

void open_fixture(const char *name) {
    char path[CHILD_PATH_SIZE];
    size_t size = 0;
    (void)snprintf(path, sizeof path, "%s/tests/fixtures/%s", SOURCE_DIR, name);
    char *bytes = read_file(path, &size);
    child_stop(&server, SIGTERM);
    write_database(bytes, size);
    free(bytes);
    restart(0);
}
