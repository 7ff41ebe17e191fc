#include "config.h"

#include <ctype.h>
#include <stdlib.h>

enum { NAME_SIZE = 64 };

static void variable_name(const flag *option, char name[NAME_SIZE]) {
    (void)snprintf(name, NAME_SIZE, "EIGENBOX_%s", option->name);
    for (char *at = name; *at != '\0'; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
}

/* Applies a value, unless it is NULL. An error starts with dashes and label, which name the flag or
 * its variable. */
static bool apply(settings *into, const flag *option, const char *value, const char *dashes,
                  const char *label, fault *error) {
    if (value != NULL && !option->apply(into, value, error)) {
        fault_prefix(error, "%s%s", dashes, label);
        return false;
    }
    return true;
}

/* Reads the flag at argv[*index], and steps past its value. The value goes into given, which has an
 * entry for each of FLAGS. Only the last value of a flag stays there, so a repeated flag applies
 * its earlier value now. */
static bool read_flag(settings *into, int argc, char **argv, int *index, char **given,
                      fault *error) {
    static char yes[] = "true";
    char *word = argv[*index];
    size_t length = strcspn(word, "=");
    if (word[0] != '-') {
        /* The error does not quote the word, which may be a token that has lost its flag. */
        return FAIL(error, FAULT_INVALID, "argument %d is no flag, and belongs to none", *index);
    }
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (length != 2 + strlen(FLAGS[i].name) || strncmp(word, "--", 2) != 0 ||
            strncmp(word + 2, FLAGS[i].name, length - 2) != 0) {
            continue;
        }
        if (FLAGS[i].kind == FLAG_REPEATED &&
            !apply(into, &FLAGS[i], given[i], "--", FLAGS[i].name, error)) {
            return false;
        }
        if (word[length] == '=') {
            given[i] = word + length + 1;
        } else if (FLAGS[i].value_name == NULL) {
            given[i] = yes;
        } else if (*index + 1 < argc && strncmp(argv[*index + 1], "--", 2) != 0) {
            ++*index;
            given[i] = argv[*index];
        } else {
            return FAIL(error, FAULT_INVALID, "%s needs a value: %s", word, FLAGS[i].value_name);
        }
        return true;
    }
    return FAIL(error, FAULT_INVALID, "unknown flag \"%.*s\"", (int)length, word);
}

/* Whether name is base with "-file" appended. */
static bool is_file_variant(const char *name, const char *base) {
    size_t length = strlen(base);
    return strncmp(name, base, length) == 0 && strcmp(name + length, "-file") == 0;
}

/* Whether the command line has this flag's other form. --token-file wins over EIGENBOX_TOKEN, and
 * --token wins over EIGENBOX_TOKEN_FILE. */
static bool is_given_otherwise(const flag *option, char *const *given) {
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (given[i] != NULL && (is_file_variant(FLAGS[i].name, option->name) ||
                                 is_file_variant(option->name, FLAGS[i].name))) {
            return true;
        }
    }
    return false;
}

static bool apply_flag(settings *into, const flag *option, char *given, fault *error) {
    if (given != NULL) {
        bool applied = apply(into, option, given, "--", option->name, error);
        bool is_secret = option->kind == FLAG_SECRET ||
                         (option->kind == FLAG_SECRET_URL && strstr(given, "://") != NULL);
        if (is_secret) {
            memset(given, 'x', strlen(given)); /* so that ps does not show it */
        }
        return applied;
    }
    char variable[NAME_SIZE];
    variable_name(option, variable);
    const char *value = getenv(variable);
    /* Compose files pass a variable that is not set as an empty one. */
    if (value == NULL || value[0] == '\0') {
        value = option->fallback;
    }
    return apply(into, option, value, "", variable, error);
}

bool config_read(command *task, settings *into, int argc, char **argv, fault *error) {
    char *given[FLAG_COUNT] = {0};
    *task = COMMAND_SERVE;
    for (int index = 1; index < argc; index++) {
        if (strcmp(argv[index], "--help") == 0 || strcmp(argv[index], "-h") == 0) {
            *task = COMMAND_HELP;
            return true;
        }
        if (strcmp(argv[index], "--version") == 0) {
            *task = COMMAND_VERSION;
            return true;
        }
        if (strcmp(argv[index], "--health-check") == 0) {
            *task = COMMAND_HEALTH_CHECK;
        } else if (!read_flag(into, argc, argv, &index, given, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        bool is_replaced = given[i] == NULL && is_given_otherwise(&FLAGS[i], given);
        if (!is_replaced && !apply_flag(into, &FLAGS[i], given[i], error)) {
            return false;
        }
    }
    return flags_check(into, error);
}

void config_print_help(FILE *out) {
    (void)fputs(
        "Usage: eigenbox [FLAG...]\n"
        "Keeps changing point sets, and serves their principal components and boxes,\n"
        "and the collisions of bodies: boxes, spheres, capsules, hulls, points and meshes.\n\n",
        out);
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        const flag *option = &FLAGS[i];
        char usage[NAME_SIZE];
        (void)snprintf(usage, sizeof usage, "--%s %s", option->name,
                       option->value_name != NULL ? option->value_name : "");
        (void)fprintf(out, "  %-23s %s", usage, option->help);
        if (option->fallback != NULL) {
            (void)fprintf(out, " [%s]", option->fallback);
        }
        (void)fputc('\n', out);
    }
    (void)fputs("  --health-check          ask the server at --listen whether it is well\n"
                "  --help                  show this\n"
                "  --version               show the version\n\n"
                "Each setting is also a variable: --max-body is EIGENBOX_MAX_BODY.\n"
                "A running server describes its API at /openapi.json.\n",
                out);
}
