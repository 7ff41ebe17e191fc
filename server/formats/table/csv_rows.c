#include "table/csv_rows.h"

#include "table/csv_number.h"

/* A quote that stays open for longer is only a character. */
enum { MAX_QUOTED_BYTES = 64 << 10 };

/* Takes blanks off both ends. That includes the no-break space, and the byte-order mark that is
 * left where two files were joined. */
static span trim(span text) {
    static const char *const spaces[] = {"\xC2\xA0", "\xEF\xBB\xBF"};
    skip_blanks(&text);
    while (!span_is_empty(text) && (is_blank(text.end[-1]) || text.end[-1] == '\0')) {
        text.end--;
    }
    if (span_is_empty(text) || (unsigned char)(*text.at | text.end[-1]) < 0x80) {
        return text;
    }
    for (size_t i = 0; i < 2; i++) {
        size_t size = strlen(spaces[i]);
        if (span_starts(text, spaces[i])) {
            text.at += size;
        }
        if (span_size(text) >= size && memcmp(text.end - size, spaces[i], size) == 0) {
            text.end -= size;
        }
    }
    return text;
}

static void skip_padding(span *text, char separator) {
    while (text->at < text->end && is_blank(*text->at) &&
           (*text->at != '\t' || separator != '\t')) {
        text->at++;
    }
}

static bool ends_cell(span rest, char separator) {
    if (separator != ' ') {
        skip_padding(&rest, separator);
    }
    return span_is_empty(rest) || *rest.at == separator || *rest.at == '\n' || *rest.at == '\r' ||
           is_blank(*rest.at);
}

/* The quote that closes a cell, or NULL. */
static const char *find_closing(span text, char separator) {
    span search = span_head(text, MAX_QUOTED_BYTES);
    for (const char *at; (at = memchr(search.at, '"', span_size(search))) != NULL;) {
        if (at + 1 == search.end || at[1] != '"') {
            return ends_cell((span){at + 1, text.end}, separator) ? at : NULL;
        }
        search.at = at + 2;
    }
    return NULL;
}

/* Takes a cell off the line, up to its separator. A quoted cell may go on over further lines. */
static csv_cell take_cell(csv_scanner *scanner, span *line, bool is_comment) {
    char separator = scanner->separator;
    if (line->at < line->end && *line->at == '"') {
        const char *start = line->at + 1;
        const char *limit = is_comment ? line->end : scanner->text.rest.end;
        const char *close = find_closing((span){start, limit}, separator);
        if (close != NULL) {
            while (close >= line->end) {
                lines_next(&scanner->text, line);
            }
            line->at = close + 1;
            skip_padding(line, separator);
            return (csv_cell){trim((span){start, close}), true};
        }
    }
    if (separator == ' ') {
        return (csv_cell){trim(word_next(line)), false};
    }
    const char *start = line->at;
    line->at = find_or_end(*line, separator);
    return (csv_cell){trim((span){start, line->at}), false};
}

static bool take_comment_mark(span *line, char separator) {
    skip_padding(line, separator);
    if (span_is_empty(*line) || (*line->at != '#' && *line->at != '%' && *line->at != '`' &&
                                 !(*line->at == '/' && span_starts(*line, "//")))) {
        return false;
    }
    if (csv_starts_with_error(*line)) {
        return false;
    }
    for (char mark = *line->at; !span_is_empty(*line) && *line->at == mark;) {
        line->at++;
    }
    return true;
}

/* Between words, a lone # starts a remark. */
static bool has_word(span line) {
    return !span_is_empty(line) &&
           !(*line.at == '#' && (span_size(line) == 1 || line.at[1] == ' '));
}

bool csv_next_row(csv_scanner *scanner, csv_row *row) {
    char separator = scanner->separator;
    for (span line; lines_next(&scanner->text, &line);) {
        *row = (csv_row){scanner->cells, .line = scanner->text.number, .text = line};
        row->is_comment = take_comment_mark(&line, separator);
        for (bool more = true; more;) {
            skip_padding(&line, separator);
            if (separator == ' ' && !has_word(line)) {
                break;
            }
            csv_cell cell = take_cell(scanner, &line, row->is_comment);
            if (row->count < CSV_MAX_CELLS) {
                row->cells[row->count++] = cell;
                if (!span_is_empty(cell.text)) {
                    row->filled = row->count;
                }
            }
            more = !span_is_empty(line);
            line.at += more && separator != ' ';
        }
        row->text.end = line.end;
        if (row->filled > 0) {
            return true;
        }
    }
    return false;
}
