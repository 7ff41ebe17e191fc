/* api/openapi.json and the route table describe the same operations and parameters. */
#include <ctype.h>
#include <jansson.h>
#include <stdio.h>

#include "support/oracle.h"
#include "support/runner.h"
#include "table.h"

static json_t *document;

static void load(void) {
    json_error_t error;
    document = json_load_file(SOURCE_DIR "/api/openapi.json", JSON_REJECT_DUPLICATES, &error);
    REQUIRE(document != NULL, "line %d: %s", error.line, error.text);
}

static void unload(void) {
    json_decref(document);
}

static const char *text_of(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text != NULL ? text : "";
}

/* The value itself, or what it refers to. */
static json_t *resolve(json_t *value) {
    const char *reference = text_of(value, "$ref");
    json_t *found = reference[0] == '#' ? document : value;
    for (const char *at = strchr(reference, '/'); at != NULL; at = strchr(at + 1, '/')) {
        char name[64];
        (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(at + 1, "/"), at + 1);
        found = json_object_get(found, name);
    }
    REQUIRE(found != NULL, "%s leads nowhere", reference);
    return found;
}

static json_t *operation_of(const route *entry) {
    char method[16] = "";
    for (size_t i = 0; entry->method[i] != '\0'; i++) {
        method[i] = (char)tolower((unsigned char)entry->method[i]);
    }
    return json_object_get(json_object_get(json_object_get(document, "paths"), entry->path),
                           method);
}

/* Counts the operation's query parameters of that name, or all of them if name is NULL. */
static size_t count_query_parameters(const json_t *operation, const char *name) {
    const json_t *list = json_object_get(operation, "parameters");
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = resolve(json_array_get(list, i));
        count += strcmp(text_of(item, "in"), "query") == 0 &&
                 (name == NULL || strcmp(text_of(item, "name"), name) == 0);
    }
    return count;
}

START_TEST(every_route_is_described) {
    const route *entry = &ROUTES[_i];
    const json_t *operation = operation_of(entry);
    REQUIRE(operation != NULL, "%s %s is missing", entry->method, entry->path);
    size_t count = 0;
    for (; entry->parameters[count] != NULL; count++) {
        REQUIRE(count_query_parameters(operation, entry->parameters[count]) == 1, "%s %s lacks %s",
                entry->method, entry->path, entry->parameters[count]);
    }
    ck_assert_uint_eq(count_query_parameters(operation, NULL), count);
    ck_assert((entry->body != NO_BODY) == (json_object_get(operation, "requestBody") != NULL));
}
END_TEST

static size_t count_operations(json_t *value) {
    resolve(value);
    size_t count = json_object_get(value, "operationId") != NULL;
    for (size_t i = 0; i < json_array_size(value); i++) {
        count += count_operations(json_array_get(value, i));
    }
    for (void *at = json_object_iter(value); at != NULL; at = json_object_iter_next(value, at)) {
        count += count_operations(json_object_iter_value(at));
    }
    return count;
}

START_TEST(nothing_else_is_and_every_reference_resolves) {
    ck_assert_uint_eq(count_operations(document), ROUTE_COUNT);
    ck_assert_str_eq(text_of(document, "openapi"), "3.1.0");
    ck_assert_str_eq(text_of(json_object_get(document, "info"), "version"), eb_version());
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, load, unload);
    tcase_add_loop_test(tests, every_route_is_described, 0, (int)ROUTE_COUNT);
    tcase_add_test(tests, nothing_else_is_and_every_reference_resolves);
}
