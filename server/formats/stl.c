/* STL: separate triangles, as text or as records of floats. */
#include "distinct.h"
#include "lines.h"
#include "readers.h"
#include "scalar.h"

enum { COUNT_AT = 80, RECORDS_AT = 84, RECORD_SIZE = 50, NORMAL_SIZE = 12 };

static uint64_t promised(span file) {
    return whole_at(file.at + COUNT_AT, 4);
}

static uint64_t present(span file) {
    return (span_size(file) - RECORDS_AT) / RECORD_SIZE;
}

/* Many binary files start with "solid" too. Text cannot hold a count that fits its size: that would
 * take 7 GB, and is_text settles those. */
bool is_binary_stl(span file) {
    return span_size(file) >= RECORDS_AT + RECORD_SIZE && promised(file) == present(file) &&
           (promised(file) >> 24 == 0 || !is_text(file));
}

bool is_stl(span file) {
    lines text = lines_of(file);
    span line;
    if (!lines_next_filled(&text, &line) || !span_is(word_next(&line), "solid")) {
        return false;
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
    if (present(file) > count) {
        point_list_warn(self->list, "ignored %zu bytes beyond what the header counts",
                        span_size(file) - RECORDS_AT - count * RECORD_SIZE);
    }
    for (size_t i = 0; i < count; i++) {
        const char *record = file.at + RECORDS_AT + i * RECORD_SIZE + NORMAL_SIZE;
        double corners[9];
        for (size_t k = 0; k < 9; k++) {
            corners[k] = scalar_at(record + 4 * k, (scalar){SCALAR_REAL, 4, false});
        }
        if (!add_triangle(self, vertices, corners) && !reading_reject(self, "triangle", i + 1)) {
            return false;
        }
    }
    return true;
}

/* From after its line "facet" to its "endfacet". */
static bool read_facet(reading *self, distinct *vertices, lines *text) {
    static const char *const fillers[] = {"outer", "endloop", NULL};
    double corners[9];
    size_t count = 0;
    bool is_spoilt = false;
    for (span line; lines_next_filled(text, &line);) {
        span word = word_next(&line);
        if (span_is(word, "vertex") && count < 3) {
            double *corner = corners + 3 * count++;
            if (!is_spoilt && !(word_numbers(self, &line, 3, corner) && words_end(self, line) &&
                                reading_check(self, corner))) {
                is_spoilt = true;
                if (!reading_reject(self, "line", text->number)) {
                    return false;
                }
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
