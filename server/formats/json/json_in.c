#include "json/json_in.h"

#include <inttypes.h>
#include <stdio.h>

#include "choice.h"
#include "utf8.h"
#include "json/json_tree.h"

enum {
    /* The longest value that is handed to jansson. It is ample for a region in 256 dimensions. */
    MAX_VALUE_BYTES = 64 << 10,
    /* How much of the offending text an error quotes. */
    QUOTED_BYTES = 24,
    WHAT_SIZE = 64
};

json_in in_quietly(span body, fault *error) {
    const char *start = body.at + utf8_mark_length(body.at, span_size(body));
    return (json_in){start, start, body.end, error, .is_quiet = true};
}

bool in_begin(json_in *in, const char *body, size_t size, fault *error) {
    *in = in_quietly((span){body, body + size}, error);
    in->is_quiet = false;
    return size > 0 || FAIL(error, FAULT_INVALID, "the body is empty; this route takes JSON");
}

bool in_end(json_in *in) {
    in_skip_space(in);
    return in->at == in->end || in_expected(in, "the end of the body");
}

static int quotable_length(const json_in *in) {
    int length = 0;
    while (length < QUOTED_BYTES && in->at + length < in->end && in->at[length] != '\0' &&
           (length == 0 || strchr(",]}\r\n", in->at[length]) == NULL)) {
        length++;
    }
    return length;
}

static void describe_place(const json_in *in, char place[WHAT_SIZE]) {
    size_t line = 1;
    const char *line_start = in->start;
    for (const char *at = in->start; at < in->at; at++) {
        if (*at == '\n') {
            line++;
            line_start = at + 1;
        }
    }
    (void)snprintf(place, WHAT_SIZE, " (line %zu, column %zu)", line,
                   (size_t)(in->at - line_start) + 1);
}

void in_complain(const json_in *in, const char *what) {
    char place[WHAT_SIZE] = "";
    if (!in->is_quiet) {
        describe_place(in, place);
    }
    if (in->at == in->end) {
        fault_set(in->error, FAULT_INVALID, "expected %s, but the body ends%s", what, place);
    } else {
        fault_set(in->error, FAULT_INVALID, "expected %s, found '%.*s'%s", what,
                  quotable_length(in), in->at, place);
    }
}

static bool accept_word(json_in *in, const char *word) {
    size_t length = strlen(word);
    bool found = in_is_next(in, word[0]) && (size_t)(in->end - in->at) >= length &&
                 memcmp(in->at, word, length) == 0;
    if (found) {
        in->at += length;
    }
    return found;
}

bool in_number(json_in *in, double *value) {
    in_skip_space(in);
    const char *after = number_read(in->at, in->end, value);
    if (after == NULL || !isfinite(*value)) {
        return in_expected(in, "a finite number");
    }
    in->at = after;
    return true;
}

/* Near 2^53 a fraction rounds away in a double, so this looks at the text. */
static bool has_fraction(const char *at, const char *end) {
    while (end > at && end[-1] == '0') {
        end--;
    }
    size_t length = (size_t)(end - at);
    const char *point = memchr(at, '.', length);
    return point != NULL && point + 1 < end && memchr(at, 'e', length) == NULL &&
           memchr(at, 'E', length) == NULL;
}

bool in_whole(json_in *in, uint64_t most, uint64_t *value) {
    in_skip_space(in);
    double number = 0;
    const char *after = number_read(in->at, in->end, &number);
    if (after == NULL || !(number >= 0 && number <= (double)most) ||
        (double)(uint64_t)number != number || has_fraction(in->at, after)) {
        char what[WHAT_SIZE];
        (void)snprintf(what, sizeof what, "a whole number from 0 to %" PRIu64, most);
        return in_expected(in, what);
    }
    in->at = after;
    *value = (uint64_t)number;
    return true;
}

bool in_layers(json_in *in, uint32_t *layers) {
    uint64_t value = 0;
    bool valid = in_whole(in, UINT32_MAX, &value);
    *layers = (uint32_t)value;
    return valid;
}

bool in_flag(json_in *in, bool *value) {
    *value = accept_word(in, "true");
    return *value || accept_word(in, "false") || in_expected(in, "true or false");
}

bool in_vector(json_in *in, size_t least, size_t most, double *values) {
    size_t count = 0;
    bool is_open = in_accept(in, '[');
    while (is_open && count < most && (count == 0 || in_accept(in, ','))) {
        if (!in_coordinate(in, &values[count++])) {
            return false;
        }
    }
    if (count < least || !in_accept(in, ']')) {
        char what[WHAT_SIZE];
        (void)snprintf(what, sizeof what, "an array of %.0zu%s%zu numbers",
                       least < most ? least : 0, least < most ? " or " : "", most);
        return in_expected(in, what);
    }
    for (; count < most; count++) {
        values[count] = 0;
    }
    return true;
}

json_t *in_value(json_in *in) {
    in_skip_space(in);
    json_error_t cause;
    span text = span_head((span){in->at, in->end}, MAX_VALUE_BYTES);
    json_t *value = json_tree_read(text, JSON_DISABLE_EOF_CHECK, &cause);
    if (value == NULL && cause.text[0] == '\0') {
        fail_no_memory(in->error);
        return NULL;
    }
    if (value == NULL) {
        in_complain(in, "JSON of at most 64 KiB");
        fault_prefix(in->error, "%s", cause.text);
        return NULL;
    }
    in->at += cause.position;
    return value;
}

bool in_skip(json_in *in) {
    json_t *value = in_value(in);
    json_decref(value);
    return value != NULL;
}

/* From an opening quote to after the closing one. */
static void pass_text(json_in *in) {
    for (in->at++; in->at < in->end && *in->at != '"'; in->at++) {
        in->at += *in->at == '\\' && in->at + 1 < in->end;
    }
    in->at += in->at < in->end;
}

void in_pass_value(json_in *in) {
    for (size_t depth = 0; in->at < in->end;) {
        char byte = *in->at;
        if (byte == '"') {
            pass_text(in);
            continue;
        }
        if (byte == '[' || byte == '{') {
            depth++;
        } else if (byte == ']' || byte == '}' || byte == ',') {
            if (depth == 0) {
                return;
            }
            depth -= byte != ',';
        }
        in->at++;
    }
}

bool in_is_request_member(span name) {
    static const char *const members[] = {"points", "ids", "vertices", "faces", NULL};
    return span_is_one_of(name, members);
}

bool in_seek_member(json_in *in, const char *name) {
    for (bool more = in_accept(in, '{'); more && in_is_next(in, '"'); more = in_accept(in, ',')) {
        span found = {in->at + 1, NULL};
        pass_text(in);
        found.end = in->at - 1;
        if (!in_accept(in, ':') || in_is_request_member(found)) {
            return false;
        }
        if (span_is(found, name)) {
            return true;
        }
        in_pass_value(in);
    }
    return false;
}

/* Plain ASCII, which nearly all strings are, needs no jansson. */
static bool read_plain_text(json_in *in, char *text, size_t size) {
    const char *from = in->at + 1;
    size_t length = 0;
    for (; length < size && from + length < in->end; length++) {
        unsigned char byte = (unsigned char)from[length];
        text[length] = (char)(byte == '"' ? 0 : byte);
        if (byte == '"') {
            in->at = from + length + 1;
            return true;
        }
        if (byte < ' ' || byte > '~' || byte == '\\') {
            break;
        }
    }
    return false;
}

bool in_text(json_in *in, char *text, size_t size) {
    if (!in_is_next(in, '"')) {
        return in_expected(in, "a string");
    }
    if (read_plain_text(in, text, size)) {
        return true;
    }
    json_in before = *in;
    json_t *value = in_value(in);
    bool fits = value != NULL && json_string_length(value) < size;
    if (fits) {
        memcpy(text, json_string_value(value), json_string_length(value) + 1);
    } else if (value != NULL) {
        char what[WHAT_SIZE];
        (void)snprintf(what, sizeof what, "a string of at most %zu bytes", size - 1);
        in_complain(&before, what);
    }
    json_decref(value);
    return fits;
}

/* The place of the next member's name in fields, or -1. Members tend to come in the order of the
 * fields, so `likely` is tried first. */
static int read_name(json_in *in, const char *const *fields, int likely) {
    char name[2 * WHAT_SIZE];
    if (!in_is_next(in, '"')) {
        in_complain(in, "a field name in double quotes");
        return -1;
    }
    if (!in_text(in, name, sizeof name)) {
        fault_prefix(in->error, "a field name");
        return -1;
    }
    bool is_likely = fields[likely] != NULL && strcmp(fields[likely], name) == 0;
    return is_likely ? likely : choice_find(fields, name, "field", in->error);
}

bool in_object(json_in *in, const char *const *fields, in_member_reader *read, void *context,
               unsigned *given) {
    *given = 0;
    if (!in_accept(in, '{')) {
        return in_expected(in, "an object");
    }
    unsigned seen = 0;
    int field = -1;
    for (bool more = !in_is_next(in, '}'); more; more = in_accept(in, ',')) {
        field = read_name(in, fields, field + 1);
        if (field < 0 || (!in_accept(in, ':') && !in_expected(in, "':'"))) {
            return false;
        }
        if (seen & 1U << field) {
            return FAIL(in->error, FAULT_INVALID, "\"%s\" is given twice", fields[field]);
        }
        seen |= 1U << field;
        bool is_null = accept_word(in, "null");
        if (!is_null && !read(in, field, context)) {
            if (!in->is_placed) {
                fault_prefix(in->error, "%s", fields[field]);
            }
            in->is_placed = false;
            return false;
        }
        if (!is_null) {
            *given |= 1U << field;
        }
    }
    return in_accept(in, '}') || in_expected(in, "',' or '}'");
}

bool in_require(json_in *in, const char *const *fields, unsigned given, unsigned needed) {
    unsigned missing = needed & ~given;
    return missing == 0 ||
           FAIL(in->error, FAULT_INVALID, "\"%s\" is missing", fields[__builtin_ctz(missing)]);
}

bool in_array(json_in *in, const char *name, size_t most, in_item_reader *read, void *context,
              size_t *count) {
    *count = 0;
    if (!in_accept(in, '[')) {
        return in_expected(in, "an array");
    }
    for (bool more = !in_accept(in, ']'); more; ++*count) {
        if (*count == most) {
            return FAIL(in->error, FAULT_TOO_LARGE, "the list takes at most %zu", most);
        }
        bool is_read = read(in, context);
        more = is_read && in_accept(in, ',');
        if (!is_read || (!more && !in_accept(in, ']') && !in_expected(in, "',' or ']' after it"))) {
            if (!in->is_placed) {
                fault_prefix_item(in->error, name, *count, EB_NO_ID);
            }
            in->is_placed = true;
            return false;
        }
    }
    return true;
}

static bool read_id(json_in *in, void *context) {
    buffer *ids = context;
    eb_id id = 0;
    if (!in_whole(in, EB_MAX_ID, &id)) {
        return false;
    }
    buffer_add(ids, &id, sizeof id);
    return !ids->failed || fail_no_memory(in->error);
}

bool in_id_list(json_in *in, const char *name, size_t most, buffer *ids, size_t *count) {
    return in_array(in, name, most, read_id, ids, count);
}

bool in_ids(json_in *in, buffer *ids, size_t *count) {
    return in_id_list(in, "ids", SIZE_MAX, ids, count);
}
