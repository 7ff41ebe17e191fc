/* STL: separate triangles, as text or as records of floats. */
#include "lines.h"
#include "mesh/distinct.h"
#include "readers.h"
#include "scalar.h"

enum { COUNT_AT = 80, RECORDS_AT = 84, RECORD_SIZE = 50 };

static uint64_t promised(span file) {
    return whole_at(file.at + COUNT_AT, 4);
}

static uint64_t present(span file) {
    return (span_size(file) - RECORDS_AT) / RECORD_SIZE;
}

/* Many binary files start with "solid" as text files do, so the test is whether the count fits the
 * size. Four bytes of text make a count that needs 7 GB, and is_text decides for files that large.
 */
bool is_binary_stl(span file) {
    return span_size(file) >= RECORDS_AT + RECORD_SIZE && promised(file) == present(file) &&
           (promised(file) >> 24 == 0 || !is_text(file));
}

/* The normal, and then the three corners. */
static void read_record(span file, size_t index, double values[12]) {
    const char *record = file.at + RECORDS_AT + index * RECORD_SIZE;
    for (size_t k = 0; k < 12; k++) {
        values[k] = scalar_at(record + 4 * k, (scalar){SCALAR_REAL, 4, false});
    }
}

/* Whether a record has an area, and a normal that is zero, of length 1, or the triangle's own. */
static bool is_triangle(const double values[12]) {
    double length = 0;
    double area = 0;
    double along = 0;
    for (size_t i = 0; i < 3; i++) {
        const double *j = values + 3 + (i + 1) % 3;
        const double *k = values + 3 + (i + 2) % 3;
        double cross = (j[3] - j[0]) * (k[6] - k[0]) - (k[3] - k[0]) * (j[6] - j[0]);
        length += values[i] * values[i];
        area += cross * cross;
        along += values[i] * cross;
    }
    return area > 0 &&
           (length == 0 || fabs(length - 1) < 1e-3 || along * along > 0.9999 * length * area);
}

/* Where the count is zero or bytes follow the records, the size does not identify the file. Then it
 * is an STL if most of a sample of its records make sense as triangles. */
static bool has_triangles(span file) {
    enum { MOST_SAMPLES = 64 };
    if (span_size(file) < RECORDS_AT + RECORD_SIZE || promised(file) > present(file)) {
        return false;
    }
    uint64_t count = promised(file) != 0 ? promised(file) : present(file);
    uint64_t samples = count < MOST_SAMPLES ? count : MOST_SAMPLES;
    uint64_t sound = 0;
    /* In a file of plain floats only every other record is aligned, so both kinds are sampled. */
    uint64_t step = (count / samples - 1) | 1;
    for (uint64_t i = 0; i < samples; i++) {
        double values[12];
        read_record(file, i * step, values);
        sound += is_triangle(values);
    }
    return 4 * sound >= 3 * samples;
}

bool is_stl(span file) {
    lines text = lines_of(file);
    span line;
    if (!lines_next_filled(&text, &line) || !span_is(word_next(&line), "solid")) {
        return !is_text(file) && has_triangles(file);
    }
    /* A table's title may start with that word. */
    if (!is_text(file) || !lines_next_filled(&text, &line)) {
        return true;
    }
    span word = word_next(&line);
    return span_is(word, "facet") || span_is(word, "endsolid") || span_is(word, "color");
}

static bool add_triangle(reading *self, distinct *vertices, const double *corners) {
    for (size_t i = 0; i < 3; i++) {
        if (!reading_check(self, corners + 3 * i)) {
            return false;
        }
    }
    for (size_t i = 0; i < 3; i++) {
        uint32_t index = 0;
        if (!distinct_add(vertices, self, corners + 3 * i, &index)) {
            return false;
        }
        if (self->options->wants_faces) {
            reading_add_corner(self, index);
        }
    }
    reading_end_face(self);
    return true;
}

static bool read_binary(reading *self, distinct *vertices, span file) {
    if (span_size(file) < RECORDS_AT) {
        return FAIL_CUT_OFF(self, span_size(file), RECORDS_AT, "bytes of an STL header");
    }
    /* A writer that streams may leave the count at zero. */
    uint64_t count = promised(file) != 0 ? promised(file) : present(file);
    if (present(file) < count) {
        return FAIL_CUT_OFF(self, present(file), count, "triangles");
    }
    if (promised(file) == 0 && count > 0) {
        point_list_warn(self->list, "the header counts no triangles, so all %zu were read",
                        (size_t)count);
    }
    reading_warn_of_extra_bytes(self, span_size(file) - RECORDS_AT - count * RECORD_SIZE);
    for (size_t i = 0; i < count; i++) {
        double values[12];
        read_record(file, i, values);
        if (!add_triangle(self, vertices, values + 3) && !reading_reject(self, "triangle", i + 1)) {
            return false;
        }
    }
    return true;
}

/* Reads one facet, from after the line "facet" to the line "endfacet". */
static bool read_facet(reading *self, distinct *vertices, lines *text) {
    static const char *const fillers[] = {"outer", "endloop", NULL};
    double corners[9];
    size_t count = 0;
    bool is_spoilt = false;
    for (span line; lines_next_filled(text, &line);) {
        span word = word_next(&line);
        if (span_is(word, "vertex") && count < 3) {
            double *corner = corners + 3 * count++;
            if (!is_spoilt &&
                !(word_numbers(self, &line, 3, corner) && reading_check(self, corner))) {
                is_spoilt = true;
                if (!reading_reject(self, "line", text->number)) {
                    return false;
                }
            }
            if (!is_spoilt) {
                words_end(self, line, text->number);
            }
        } else if (span_is(word, "endfacet") && count == 3) {
            return is_spoilt || add_triangle(self, vertices, corners);
        } else if (!span_is_one_of(word, fillers)) {
            return FAIL_READING(self, "line %zu: expected %s, found '%.*s'", text->number,
                                count < 3 ? "vertex" : "endfacet", SHOWN(word));
        }
    }
    return true;
}

static bool read_text(reading *self, distinct *vertices, span file) {
    lines text = lines_of_text(file);
    bool is_ended = false;
    for (span line; lines_next_filled(&text, &line);) {
        span word = word_next(&line);
        is_ended = span_is(span_head(word, strlen("endsolid")), "endsolid") || span_is(word, "end");
        if (span_is(word, "facet")) {
            if (!read_facet(self, vertices, &text)) {
                return false;
            }
        } else if (!is_ended && !span_is(word, "solid") && !span_is(word, "color")) {
            return FAIL_READING(self, "line %zu: expected facet or endsolid, found '%.*s'",
                                text.number, SHOWN(word));
        }
    }
    return is_ended || FAIL_READING(self, "the STL file is cut off: it has no endsolid at its end");
}

bool stl_read(reading *self, span file) {
    distinct vertices = {0};
    self->list->dim = 3;
    bool read = is_binary_stl(file) || !is_text(file) ? read_binary(self, &vertices, file)
                                                      : read_text(self, &vertices, file);
    distinct_free(&vertices);
    return read;
}
