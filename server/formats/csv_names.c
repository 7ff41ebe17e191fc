#include "csv_names.h"

#include "csv_number.h"
#include "utf8.h"

enum { NAME_SIZE = 128 };

/* Its letters and digits in lower case, up to a bracket. */
static span plain_name(span name, char plain[NAME_SIZE]) {
    char text[NAME_SIZE];
    size_t size = 0;
    utf8_from_any(name, text, sizeof text);
    for (const char *at = text; *at != '\0' && (size == 0 || (*at != '(' && *at != '[')); at++) {
        char lower = (char)(*at >= 'A' && *at <= 'Z' ? *at + ('a' - 'A') : *at);
        if ((lower >= 'a' && lower <= 'z') || (lower >= '0' && lower <= '9') ||
            (lower & 0x80) != 0) {
            plain[size++] = lower;
        }
    }
    return (span){plain, plain + size};
}

/* Only these: normal_x and vel_x are no positions. */
static const char *const POSITION_WORDS[] = {
    "",       "pos",   "position", "point", "points", "pt",         "coord",       "coords",
    "vertex", "world", "location", "loc",   "axis",   "coordinate", "coordinates", "koordinate",
    "global", "value", "local",    NULL};

/* 2 for the letter alone, 1 with such words, and otherwise 0. */
static int fit_of(span name, char letter) {
    for (const char *at = name.at; at < name.end; at++) {
        span after = {at + 1, name.end};
        if (*at == letter && span_is_one_of((span){name.at, at}, POSITION_WORDS) &&
            (span_is_one_of(after, POSITION_WORDS) || csv_is_unit(after))) {
            return span_size(name) == 1 ? 2 : 1;
        }
    }
    return 0;
}

csv_axes csv_find_axes(const csv_row *header) {
    csv_axes axes = {{NO_COLUMN, NO_COLUMN, NO_COLUMN}, NO_COLUMN};
    size_t rivals[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN};
    int best[3] = {0};
    for (size_t place = 0; place < header->filled; place++) {
        char plain[NAME_SIZE];
        span name = plain_name(header->cells[place].text, plain);
        for (size_t i = 0; i < 3; i++) {
            int fit = fit_of(name, "xyz"[i]);
            if (fit > best[i]) {
                best[i] = fit;
                axes.columns[i] = place;
                rivals[i] = NO_COLUMN;
            } else if (fit > 0 && fit == best[i]) {
                rivals[i] = place;
            }
        }
    }
    for (size_t i = 0; i < 3 && axes.rival == NO_COLUMN; i++) {
        axes.rival = rivals[i];
    }
    return axes;
}

size_t csv_find_name(const csv_row *header, span name) {
    char wanted[NAME_SIZE];
    span plain = plain_name(name, wanted);
    size_t found = NO_COLUMN;
    for (size_t place = 0; place < header->filled; place++) {
        char own[NAME_SIZE];
        if (span_equals(header->cells[place].text, name)) {
            return place;
        }
        if (found == NO_COLUMN && !span_is_empty(plain) &&
            span_equals(plain_name(header->cells[place].text, own), plain)) {
            found = place;
        }
    }
    return found;
}

bool csv_is_index_name(span name) {
    static const char *const names[] = {"",   "index", "idx",     "row",      "no",
                                        "nr", "point", "pointid", "unnamed0", NULL};
    char plain[NAME_SIZE];
    return span_is_one_of(plain_name(name, plain), names);
}

void csv_drop_units(csv_row *header) {
    static const char *const labels[] = {"columns", "cols", "fields", "format", NULL};
    size_t kept = 0;
    for (size_t place = 0; place < header->filled; place++) {
        span name = header->cells[place].text;
        bool is_unit = place > 0 && (span_starts(name, "(") || span_starts(name, "["));
        bool is_label =
            place == 0 && header->filled > 1 &&
            (span_is_one_of(name, labels) || (span_has(name, ':') && name.end[-1] == ':'));
        if (!is_unit && !is_label) {
            header->cells[kept++] = header->cells[place];
        }
    }
    header->count = header->filled = kept;
}
