#include "table/csv_names.h"

#include "table/csv_number.h"
#include "utf8.h"

enum { NAME_SIZE = 128 };

/* The name's letters and digits in lower case, up to the bracket that starts a unit. */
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

/* The words that may stand beside an axis's letter. normal_x and vel_x are no positions. */
static const char *const POSITION_WORDS[] = {
    "",       "pos",   "position", "point", "points", "pt",         "coord",       "coords",
    "vertex", "world", "location", "loc",   "axis",   "coordinate", "coordinates", "koordinate",
    "global", "value", "local",    NULL};

/* How well a name fits an axis: 2 for the letter alone, 1 for the letter with such words, and
 * otherwise 0. */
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

static bool has_name(const csv_row *header, const char *name) {
    return csv_find_name(header, span_of(name)) != NO_COLUMN;
}

/* ParaView numbers a point's coordinates. Beside a quaternion, tx, ty and tz are a position. */
static void find_customary_axes(const csv_row *header, csv_axes *axes) {
    static const struct {
        const char *names[3];
        const char *sign;    /* another column that must be there, or NULL */
        const char *counter; /* one that must not */
    } customs[] = {{{"points0", "points1", "points2"}, NULL, "points3"},
                   {{"tx", "ty", "tz"}, "qw", NULL}};
    for (size_t i = 0; i < sizeof customs / sizeof customs[0] && !csv_has_axes(axes); i++) {
        if (has_name(header, customs[i].names[0]) && has_name(header, customs[i].names[1]) &&
            (customs[i].sign == NULL || has_name(header, customs[i].sign)) &&
            (customs[i].counter == NULL || !has_name(header, customs[i].counter))) {
            for (size_t axis = 0; axis < 3; axis++) {
                axes->columns[axis] = csv_find_name(header, span_of(customs[i].names[axis]));
            }
            axes->rival = NO_COLUMN;
        }
    }
}

csv_axes csv_find_axes(const csv_row *header) {
    csv_axes axes = {{NO_COLUMN, NO_COLUMN, NO_COLUMN}, NO_COLUMN};
    size_t rivals[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN};
    int best[3] = {0};
    bool has_custom = false;
    for (size_t place = 0; place < header->filled; place++) {
        char plain[NAME_SIZE];
        span name = plain_name(header->cells[place].text, plain);
        has_custom |= span_is(name, "points0") || span_is(name, "tx");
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
    if (has_custom) {
        find_customary_axes(header, &axes);
    }
    return axes;
}

/* Whether the name is one of the words, perhaps with a unit behind it. */
static bool is_quantity(span name, const char *const *words) {
    char text[NAME_SIZE];
    span plain = plain_name(name, text);
    for (; *words != NULL; words++) {
        if (span_starts(plain, *words) &&
            csv_is_unit((span){plain.at + strlen(*words), plain.end})) {
            return true;
        }
    }
    return false;
}

/* Not "height", which stands beside x, y and width in tables of rectangles. */
size_t csv_find_elevation(const csv_row *header) {
    static const char *const words[] = {"elevation", "elev", "ele", "altitude", "alt", NULL};
    for (size_t place = 0; place < header->filled; place++) {
        if (is_quantity(header->cells[place].text, words)) {
            return place;
        }
    }
    return NO_COLUMN;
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

size_t csv_find_listed(const csv_row *header, size_t shift, span item) {
    uint64_t position = 0;
    skip_blanks(&item);
    if (number_read_whole(item.at, span_size(item), EB_MAX_ID, &position)) {
        return (size_t)position - 1;
    }
    size_t place = header != NULL ? csv_find_name(header, item) : NO_COLUMN;
    return place != NO_COLUMN ? place + shift : NO_COLUMN;
}

bool csv_is_time_name(span name) {
    static const char *const words[] = {"t",      "time",        "timestamp",   "stamp",
                                        "frame",  "step",        "timestep",    "timems",
                                        "timens", "timestampms", "timestampns", NULL};
    return is_quantity(name, words);
}

bool csv_is_number_name(span name) {
    static const char *const things[] = {"",         "point", "pt",     "p", "node",   "n",
                                         "station",  "stn",   "vertex", "v", "sample", "atom",
                                         "particle", "obs",   "object", "f", "row",    NULL};
    static const char *const endings[] = {"",       "id",    "no",   "nr",   "num",
                                          "number", "label", "name", "index"};
    char text[NAME_SIZE];
    span plain = plain_name(name, text);
    /* A single letter is more likely a quantity. */
    for (size_t i = 0; span_size(plain) > 1 && i < sizeof endings / sizeof endings[0]; i++) {
        span thing = span_head(plain, span_size(plain) - strlen(endings[i]));
        if (span_is((span){thing.end, plain.end}, endings[i]) && span_is_one_of(thing, things)) {
            return true;
        }
    }
    return false;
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
