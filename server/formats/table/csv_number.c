#include "table/csv_number.h"

#include "lines.h"

enum { MAX_ODD_LENGTH = 64 };

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static size_t count_digits(span text) {
    size_t count = 0;
    while (count < span_size(text) && is_digit(text.at[count])) {
        count++;
    }
    return count;
}

static bool take_group_space(span *text) {
    return span_take(text, "\xC2\xA0") || span_take(text, "\xE2\x80\xAF") ||
           span_take(text, "\xA0") || span_take(text, "'") || span_take(text, "\xE2\x80\x99");
}

spelling csv_odd_number(span text, char decimal, double *value) {
    const char *remark = span_find(span_head(text, MAX_ODD_LENGTH), " #");
    if (remark != NULL) {
        text.end = remark;
    }
    while (text.end > text.at && text.end[-1] == ' ') {
        text.end--;
    }
    if (span_size(text) > MAX_ODD_LENGTH) {
        return SPELT_BADLY;
    }
    char plain[MAX_ODD_LENGTH];
    size_t size = 0;
    if (span_take(&text, "\xE2\x88\x92") || span_take(&text, "-")) {
        plain[size++] = '-';
    }
    spelling result = SPELT_PLAINLY;
    size_t digits = count_digits(text);
    for (bool may_group = digits >= 1 && digits <= 3 && *text.at != '0'; may_group; digits = 3) {
        memcpy(plain + size, text.at, digits);
        size += digits;
        text.at += digits;
        bool is_marked = span_take(&text, decimal == '.' ? "," : ".") || span_take(&text, " ");
        may_group = is_marked || take_group_space(&text);
        if (is_marked) {
            result = SPELT_IN_GROUPS;
        }
        if (may_group && count_digits(text) != 3) {
            return SPELT_BADLY;
        }
    }
    memcpy(plain + size, text.at, span_size(text));
    size += span_size(text);
    return number_read_loose(plain, plain + size, decimal, value) == plain + size ? result
                                                                                  : SPELT_BADLY;
}

static bool is_number(span text) {
    double value = 0;
    return csv_number(text, '.', &value) != SPELT_BADLY ||
           csv_number(text, ',', &value) != SPELT_BADLY;
}

bool csv_starts_with_error(span text) {
    static const char *const gaps[] = {"#N/A", "#NV", "#N/D", "#N/B", "#N/V", "#N/S", NULL};
    span word = {text.at, text.at};
    bool is_upper = true;
    for (; word.end < span_head(text, 24).end && strchr(",;|\t ", *word.end) == NULL; word.end++) {
        is_upper &= *word.end < 'a' || *word.end > 'z';
    }
    if (!span_starts(word, "#") || span_size(word) < 3) {
        return false;
    }
    /* #DIV/0! and #NAME? in any language, or the #### of a column that was too narrow. */
    return span_is_one_of(word, gaps) ||
           (is_upper && (word.end[-1] == '!' || word.end[-1] == '?')) ||
           (span_starts(word, "####") && word.end[-1] == '#' && word.end < text.end &&
            *word.end != ' ' && *word.end != '#');
}

static const char *const UNITS[] = {
    "m",      "mm",     "cm",          "km",          "um",    "\xC2\xB5m", "\xB5m",   "nm",
    "ft",     "in",     "feet",        "inch",        "px",    "deg",       "degrees", "metre",
    "metres", "meter",  "meters",      "millimeters", "rad",   "s",         "kg",      "%",
    "float",  "double", "millimetres", "unit",        "units", NULL};

static span without_ends(span text, const char *first, const char *last) {
    while (!span_is_empty(text) && strchr(first, *text.at) != NULL) {
        text.at++;
    }
    while (!span_is_empty(text) && strchr(last, text.end[-1]) != NULL) {
        text.end--;
    }
    return text;
}

/* A number in brackets, with its sign behind, or with a unit. */
static bool is_dressed_number(span text) {
    span bare = without_ends(text, "([{$'<>~ ", ")]}'-;, ");
    span unit = {bare.end, bare.end};
    while (unit.at > bare.at && !is_digit(unit.at[-1]) && unit.at[-1] != ' ') {
        unit.at--;
    }
    if (span_is_one_of(unit, UNITS)) {
        bare.end = unit.at;
    }
    return is_number(without_ends(bare, "", " "));
}

bool csv_is_gap(span text) {
    static const char *const gaps[] = {"nan",       "-nan", "n/a",  "na",   "null",
                                       "none",      "inf",  "-inf", "+inf", "infinity",
                                       "-infinity", "?",    ".",    NULL};
    return span_is_one_of(text, gaps) || csv_starts_with_error(text);
}

cell_kind csv_kind(span text) {
    if (span_is_empty(text)) {
        return CELL_EMPTY;
    }
    if (is_number(text)) {
        return CELL_NUMBER;
    }
    return csv_is_gap(text) || is_dressed_number(text) ? CELL_FLAWED : CELL_TEXT;
}

bool csv_is_unit(span text) {
    span bare = without_ends(text, "([", ")]");
    return span_is_empty(without_ends(text, "-=_:", "")) || span_is_one_of(bare, UNITS) ||
           (span_size(bare) + 2 == span_size(text) && csv_kind(bare) == CELL_TEXT);
}
