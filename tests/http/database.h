/* Reads and tampers with the database file of the session's server. */
#ifndef TESTS_DATABASE_H
#define TESTS_DATABASE_H

#include <sqlite3.h>
#include <stddef.h>

/* Runs SQL on the file, and returns the first value of the result, as text. */
const char *sql(const char *text);

/* The same, but it leaves the write-ahead log to the next server. */
const char *sql_read_only(const char *text);

/* Begins a transaction that reads the file until the connection is closed. */
sqlite3 *begin_reading(void);

void write_database(const char *bytes, size_t size);

/* Restarts the server on a copy of a database in tests/fixtures, whose README says what each
 * holds. */
void open_fixture(const char *name);

/* Requires that a server started on the file exits with 1 and logs these words, and that the file
 * stays as it was. */
void require_refused_untouched(const char *words);

#endif
