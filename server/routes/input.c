#include "input.h"

#include <inttypes.h>
#include <math.h>

#include "choice.h"
#include "lines.h"
#include "number.h"
#include "utf8.h"

enum { DEFAULT_LIMIT = 1000 };

/* What is wrong with a name, or NULL. */
static const char *name_flaw(const char *name, size_t length) {
    if (length == 0 || length > STORE_MAX_NAME) {
        return "must have 1 to 128 bytes";
    }
    for (size_t at = 0, step = 0; at < length; at += step) {
        uint32_t character = 0;
        step = utf8_decode(name + at, length - at, &character);
        if (step == 0) {
            return "must be UTF-8";
        }
        if (character < 0x20 || (character >= 0x7F && character < 0xA0)) {
            return "may not hold a control character";
        }
        if (character == '/') {
            return "may not hold a /";
        }
    }
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0 ? "may not be . or .." : NULL;
}

bool check_name(const char *name, const char *kind, fault *error) {
    const char *flaw = name_flaw(name, strlen(name));
    return flaw == NULL ||
           FAIL(error, FAULT_INVALID, "a %s's name %s: \"%.140s\"", kind, flaw, name);
}

static bool choose(const char *word, const char *label, const char *const *choices, int *choice,
                   fault *error) {
    *choice = choice_find(choices, word, label, error);
    return *choice >= 0;
}

bool query_choice(context *ctx, const char *name, const char *const *choices, int *choice) {
    const char *text = url_parameter(&ctx->url, name);
    return text == NULL || choose(text, name, choices, choice, ctx->error);
}

static bool fail_range(fault *error, const char *label, uint64_t least, uint64_t most) {
    return FAIL(error, FAULT_INVALID, "%s must be a whole number from %" PRIu64 " to %" PRIu64,
                label, least, most);
}

bool query_whole(context *ctx, const char *name, uint64_t least, uint64_t most, uint64_t *value) {
    const char *text = url_parameter(&ctx->url, name);
    if (text == NULL || (number_read_whole(text, strlen(text), most, value) && *value >= least)) {
        return true;
    }
    fail_range(ctx->error, name, least, most);
    fault_prefix(ctx->error, "?%s=%.64s", name, text);
    return false;
}

bool query_flag(context *ctx, const char *name, bool *value) {
    static const char *const words[] = {"false", "true", NULL};
    const char *text = url_parameter(&ctx->url, name);
    if (text == NULL) {
        return true;
    }
    int choice = 1; /* a name without a value means true */
    if (*text != '\0' && !choose(text, name, words, &choice, ctx->error)) {
        return false;
    }
    *value = choice == 1;
    return true;
}

bool query_missing(context *ctx, eb_missing *missing) {
    bool ignores = false;
    bool valid = query_flag(ctx, "ignore_missing", &ignores);
    *missing = ignores ? EB_MISSING_IGNORED : EB_MISSING_FAILS;
    return valid;
}

bool query_limit(context *ctx, size_t *limit) {
    uint64_t value = DEFAULT_LIMIT;
    bool valid = query_whole(ctx, "limit", 1, MAX_LIMIT, &value);
    *limit = (size_t)value;
    return valid;
}

/* Reads one number of a list. An unescaped + in a URL arrives as a space, so 1e 5 means 1e+5. */
static bool read_listed_number(span field, double *number) {
    char text[NUMBER_MAX_LENGTH];
    skip_blanks(&field);
    size_t size = span_size(field);
    if (size == 0 || size > sizeof text) {
        return false;
    }
    for (size_t i = 0; i < size; i++) {
        text[i] = (char)(field.at[i] == ' ' ? '+' : field.at[i]);
    }
    return number_read_loose(text, text + size, '.', number) == text + size && isfinite(*number);
}

size_t numbers_in(const char *text, double *numbers, size_t room) {
    for (size_t count = 0; count < room; count++) {
        const char *end = text + strcspn(text, ",");
        if (!read_listed_number((span){text, end}, &numbers[count])) {
            return 0;
        }
        if (*end == '\0') {
            return count + 1;
        }
        text = end + 1;
    }
    return 0;
}

bool check_fields(json_t *object, const char *const *fields, fault *error) {
    for (void *at = json_object_iter(object); at != NULL; at = json_object_iter_next(object, at)) {
        if (choice_find(fields, json_object_iter_key(at), "field", error) < 0) {
            return false;
        }
    }
    return true;
}

json_t *body_object(context *ctx, const char *const *fields) {
    json_t *object = json_object_read(ctx->request->body, ctx->request->body_size, ctx->error);
    if (object != NULL && !check_fields(object, fields, ctx->error)) {
        json_decref(object);
        return NULL;
    }
    return object;
}

bool fail_repeated_id(context *ctx, const eb_id *ids, size_t index) {
    fault_set(ctx->error, FAULT_INVALID, "id %" PRIu64 " is listed twice", ids[index]);
    return fail_in_item(ctx->error, "ids", index, EB_NO_ID);
}

json_t *member(const json_t *object, const char *name) {
    json_t *value = json_object_get(object, name);
    return json_is_null(value) ? NULL : value;
}

bool value_flag(const json_t *value, const char *label, bool *flag, fault *error) {
    if (value == NULL) {
        return true;
    }
    if (!json_is_boolean(value)) {
        return FAIL(error, FAULT_INVALID, "%s must be true or false", label);
    }
    *flag = json_is_true(value);
    return true;
}

bool value_whole(const json_t *value, const char *label, uint64_t least, uint64_t most,
                 uint64_t *whole, fault *error) {
    if (value == NULL) {
        return true;
    }
    double number = json_number_value(value);
    if (!json_is_number(value) || number < (double)least || number > (double)most ||
        number != floor(number)) {
        return fail_range(error, label, least, most);
    }
    *whole = (uint64_t)number;
    return true;
}

bool value_choice(const json_t *value, const char *label, const char *const *choices, int *choice,
                  fault *error) {
    if (value == NULL) {
        return true;
    }
    if (!json_is_string(value) || strlen(json_string_value(value)) != json_string_length(value)) {
        return FAIL(error, FAULT_INVALID, "%s must be a string such as \"%s\"", label, choices[0]);
    }
    return choose(json_string_value(value), label, choices, choice, error);
}

bool value_name(const json_t *value, const char *label, const char **name, fault *error) {
    *name = json_string_value(value);
    if (*name == NULL) {
        return FAIL(error, FAULT_INVALID, "%s must be a set's name, as a string", label);
    }
    const char *flaw = name_flaw(*name, json_string_length(value));
    return flaw == NULL || FAIL(error, FAULT_INVALID, "%s %s: \"%.140s\"", label, flaw, *name);
}

bool value_vector(const json_t *value, const char *label, size_t count, double *numbers,
                  fault *error) {
    if (!json_is_array(value) || json_array_size(value) != count) {
        return FAIL(error, FAULT_INVALID, "%s must be an array of %zu numbers", label, count);
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_array_get(value, i);
        if (!json_is_number(item)) {
            return FAIL(error, FAULT_INVALID, "%s[%zu] must be a number", label, i);
        }
        numbers[i] = json_number_value(item);
    }
    return true;
}
