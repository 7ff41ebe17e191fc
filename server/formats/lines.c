#include "lines.h"

#include "utf8.h"

lines lines_of(span file) {
    file.at += utf8_mark_length(file.at, span_size(file));
    return (lines){.rest = file};
}

lines lines_of_text(span file) {
    while (!span_is_empty(file) && (file.end[-1] == '\0' || file.end[-1] == '\x1A')) {
        file.end--;
    }
    return lines_of(file);
}

/* The next CR. The search stops a little beyond the LF, and then returns the place where it
 * stopped. */
static const char *next_cr(span rest, const char *lf) {
    span ahead = {rest.at, span_head((span){lf, rest.end}, 4096).end};
    const char *found = memchr(ahead.at, '\r', span_size(ahead));
    return found != NULL ? found : ahead.end;
}

bool lines_next(lines *text, span *line) {
    span *rest = &text->rest;
    if (span_is_empty(*rest)) {
        return false;
    }
    if (text->next_lf == NULL || text->next_lf < rest->at) {
        text->next_lf = find_or_end(*rest, '\n');
    }
    if (text->next_cr == NULL || text->next_cr < rest->at ||
        (text->next_cr < text->next_lf && *text->next_cr != '\r')) {
        text->next_cr = next_cr(*rest, text->next_lf);
    }
    *line = (span){rest->at, text->next_cr < text->next_lf ? text->next_cr : text->next_lf};
    rest->at = line->end;
    if (!span_is_empty(*rest)) {
        rest->at += span_starts(*rest, "\r\n") ? 2 : 1;
    }
    text->number++;
    return true;
}

bool lines_next_filled(lines *text, span *line) {
    while (lines_next(text, line)) {
        line->end = find_or_end(*line, '#');
        skip_blanks(line);
        if (!span_is_empty(*line)) {
            return true;
        }
    }
    return false;
}

bool has_line_end(span file) {
    return span_has(file, '\n') || span_has(file, '\r');
}

bool is_text(span file) {
    span head = span_head(lines_of_text(file).rest, 1024);
    size_t odd = 0;
    for (const char *at = head.at; at < head.end; at++) {
        odd += (unsigned char)*at < ' ' && (*at < '\t' || *at > '\r') && *at != '\x1B';
    }
    /* One in ten random bytes is such a control character. */
    return odd <= 1 + span_size(head) / 32 && (span_is_empty(file) || *file.at != '\0');
}

static bool fail_word(reading *self, const char *expected, span word) {
    if (span_is_empty(word)) {
        return FAIL_READING(self, "expected %s, but the line ends", expected);
    }
    return FAIL_READING(self, "expected %s, found '%.*s'", expected, SHOWN(word));
}

bool word_whole(reading *self, span *line, uint64_t *value) {
    span word = word_next(line);
    return number_read_whole(word.at, span_size(word), EB_MAX_ID, value) ||
           fail_word(self, "a whole number", word);
}

bool word_is_not_finite(span word, double *value) {
    static const char *const nans[] = {"nan", "nan(ind)", "1.#qnan", "1.#ind", NULL};
    static const char *const infinities[] = {"inf", "infinity", "1.#inf", NULL};
    span bare = {word.at + (span_starts(word, "-") || span_starts(word, "+")), word.end};
    bool is_nan = span_is_one_of(bare, nans);
    *value = is_nan ? NAN : INFINITY;
    return is_nan || span_is_one_of(bare, infinities);
}

bool word_odd_number(reading *self, span *line, double *value) {
    span word = word_next(line);
    return word_is_not_finite(word, value) ||
           number_read_loose(word.at, word.end, ',', value) == word.end ||
           fail_word(self, "a number", word);
}

bool word_numbers(reading *self, span *line, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        if (!word_number(self, line, &values[i])) {
            return false;
        }
    }
    return true;
}

void words_end(reading *self, span line, size_t number) {
    span word = word_next(&line);
    if (!span_is_empty(word) && *word.at != '#' && !self->has_told_of_surplus) {
        point_list_warn(self->list,
                        "ignored values beyond the declared ones, the first on line %zu: '%.*s'",
                        number, SHOWN(word));
        self->has_told_of_surplus = true;
    }
}
