/* Reads bodies as the routes do, and holds the results to what is expected. */
#ifndef TESTS_READER_H
#define TESTS_READER_H

#include "formats.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "support/samples.h"

/* The last body's list and error. */
extern point_list got;
extern fault cause;

/* Frees that list after each test. */
void use_reader(TCase *tests);

/* Unwraps, finds the format unless it is raw, and reads, from a copy of the exact size so that a
 * sanitizer sees any read beyond it. */
bool read_bytes(const char *bytes, size_t size, read_options options);
bool read_text(const char *text, read_options options);

bool has_points(const double *points, size_t count, size_t dim);
bool has_warning(const char *words);

/* Of the list as a mesh. */
double mesh_volume(void);

void require_read(const char *text, read_options options, const double *points, size_t count,
                  size_t dim);
void require_refused(const char *text, read_options options, const char *words);

#endif
