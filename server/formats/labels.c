#include "labels.h"

#include <float.h>

#include "assertion.h"
#include "number.h"
#include "utf8.h"

/* A label as it is being turned into UTF-8. A size beyond MAX_LABEL_BYTES means "too long". */
typedef struct draft {
    size_t size;
    char text[MAX_LABEL_BYTES + UTF8_MAX_LENGTH];
} draft;

static bool awaits_label(const reading *self) {
    const point_list *list = self->list;
    return self->label_flaw.code == FAULT_NONE &&
           list->own_labels.size < list->count * sizeof(uint32_t);
}

static void store(reading *self, span text) {
    point_list *list = self->list;
    if (span_size(text) > MAX_LABEL_BYTES) {
        fault_set(&self->label_flaw, FAULT_INVALID,
                  "?group_by=: a label may have %d bytes, and that of point %zu has more: '%.*s'",
                  MAX_LABEL_BYTES, list->count + list->skipped, SHOWN(text));
        return;
    }
    uint32_t number = label_table_add(&list->label_names, text);
    buffer_add(&list->own_labels, &number, sizeof number);
    if (number == NO_LABEL || list->own_labels.failed) {
        fail_no_memory(&self->label_flaw);
    } else if (number == MAX_LABELS) {
        fault_set(&self->label_flaw, FAULT_INVALID,
                  "?group_by=: a file may have %d different labels, and point %zu has one more",
                  MAX_LABELS, list->count + list->skipped);
    }
}

static void put(draft *label, uint32_t character) {
    /* Labels are kept as C strings. */
    label->size += utf8_encode(character != 0 ? character : 0xFFFD, label->text + label->size);
}

static uint32_t from_windows_1252(unsigned char byte) {
    static const uint16_t unlike_latin_1[32] = {
        0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
        0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
    return byte >= 0x80 && byte < 0xA0 ? unlike_latin_1[byte - 0x80] : byte;
}

static void add_text(reading *self, span text, bool is_quoted) {
    if (!awaits_label(self)) {
        return;
    }
    draft label;
    for (label.size = 0; !span_is_empty(text) && label.size <= MAX_LABEL_BYTES;) {
        uint32_t character = 0;
        size_t length = utf8_decode(text.at, span_size(text), &character);
        if (length == 0) {
            character = from_windows_1252((unsigned char)*text.at);
            length = 1;
            self->has_foreign_labels = true;
        }
        text.at += is_quoted && span_starts(text, "\"\"") ? 2 : length;
        put(&label, character);
    }
    store(self, (span){label.text, label.text + label.size});
}

void labels_add_text(reading *self, span text) {
    add_text(self, text, false);
}

void labels_add_quoted(reading *self, span text) {
    add_text(self, text, true);
}

void labels_add_wide(reading *self, span text, bool is_big_endian) {
    if (!awaits_label(self)) {
        return;
    }
    draft label;
    label.size = 0;
    for (; span_size(text) >= 4 && label.size <= MAX_LABEL_BYTES; text.at += 4) {
        uint32_t character = 0;
        memcpy(&character, text.at, sizeof character);
        if (character == 0) {
            break;
        }
        put(&label, is_big_endian ? __builtin_bswap32(character) : character);
    }
    store(self, (span){label.text, label.text + label.size});
}

static span spell_whole(uint64_t size, bool is_negative, char text[1 + NUMBER_ROOM]) {
    text[0] = '-';
    return (span){text + !is_negative, text + 1 + number_write_whole(size, text + 1)};
}

void labels_add_whole(reading *self, uint64_t size, bool is_negative) {
    char text[1 + NUMBER_ROOM];
    if (awaits_label(self)) {
        store(self, spell_whole(size, is_negative, text));
    }
}

static bool is_exact_whole(double value) {
    return fabs(value) < 0x1p53 && value == floor(value);
}

/* The number of fewest digits that rounds to the same float: 0.1, and not 0.10000000149011612. */
static double shorten_float(double value) {
    enum { DIGITS_OF_A_FLOAT = 9 };
    double first_place = floor(log10(fabs(value)));
    for (int digits = 1; digits <= DIGITS_OF_A_FLOAT; digits++) {
        double shift = digits - 1 - first_place;
        double scale = pow(10, fabs(shift));
        double rounded = shift < 0 ? round(value / scale) * scale : round(value * scale) / scale;
        if (fabs(rounded) <= FLT_MAX && (float)rounded == (float)value) {
            return rounded;
        }
    }
    return value;
}

void labels_add_real(reading *self, double value, bool is_float) {
    char text[NUMBER_ROOM];
    if (is_exact_whole(value)) {
        labels_add_whole(self, (uint64_t)fabs(value), value < 0);
    } else if (isnan(value)) {
        labels_add_text(self, span_of("nan"));
    } else if (isinf(value)) {
        labels_add_text(self, span_of(value < 0 ? "-inf" : "inf"));
    } else if (awaits_label(self)) {
        size_t size = number_write(is_float ? shorten_float(value) : value, text);
        store(self, (span){text, text + size});
    }
}

void labels_add_word(reading *self, span word) {
    double value = 0;
    /* A double would not keep long ids apart. */
    if (!span_is_empty(word) && number_read_loose(word.at, word.end, '.', &value) == word.end &&
        fabs(value) < 0x1p53) {
        labels_add_real(self, value, false);
    } else {
        labels_add_text(self, word);
    }
}

/* Rewrites a label such as 7.0 in room, and leaves an empty one. False for any other. */
static bool drop_zero_fraction(span *label, char decimal, char room[1 + NUMBER_ROOM]) {
    double value = 0;
    if (span_is_empty(*label)) {
        return true;
    }
    if (!span_has(*label, decimal) ||
        number_read_loose(label->at, label->end, decimal, &value) != label->end ||
        !is_exact_whole(value)) {
        return false;
    }
    *label = spell_whole((uint64_t)fabs(value), value < 0, room);
    return true;
}

void labels_drop_zero_fractions(reading *self, char decimal) {
    point_list *list = self->list;
    label_table plain = {0};
    char room[1 + NUMBER_ROOM];
    /* Labels that would become one, as 1.0 and 1.00, may be meant to differ. Since none merge, all
     * keep their numbers. */
    for (size_t i = 0; i < list->label_names.count && plain.count == i; i++) {
        span label = label_table_text(&list->label_names, i);
        if (drop_zero_fraction(&label, decimal, room) &&
            label_table_add(&plain, label) == NO_LABEL) {
            fail_no_memory(&self->label_flaw);
        }
    }
    if (plain.count == list->label_names.count) {
        label_table_free(&list->label_names);
        list->label_names = plain;
    } else {
        label_table_free(&plain);
    }
}

bool labels_finish(reading *self) {
    point_list *list = self->list;
    if (self->label_flaw.code != FAULT_NONE) {
        *self->error = self->label_flaw;
        return false;
    }
    EB_ASSERT(list->own_labels.size == list->count * sizeof(uint32_t));
    list->labels = (const uint32_t *)(const void *)list->own_labels.data;
    if (self->has_foreign_labels) {
        point_list_warn(list, "some labels are not UTF-8, and were read as Windows-1252");
    }
    return true;
}

bool fail_no_label(reading *self, const char *owner, const char *kind, const name_list *known) {
    return FAIL_READING(self, "?group_by=: %s has no %s '%.*s', only %s", owner, kind,
                        SHOWN(span_of(self->options->group_by)), known->text);
}

bool fail_label_is_coordinate(reading *self) {
    return FAIL_READING(self, "?columns= lists '%.*s', which ?group_by= takes for the labels",
                        SHOWN(span_of(self->options->group_by)));
}
