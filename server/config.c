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

/* label is the flag's name or its variable's. */
static bool apply(settings *into, const flag *option, const char *value, const char *dashes,
                  const char *label, fault *error) {
    if (value != NULL && !option->apply(into, value, error)) {
        fault_prefix(error, "%s%s", dashes, label);
        return false;
    }
    return true;
}

/* Reads the flag at argv[*index] into given, and steps past its value. */
static bool read_flag(settings *into, int argc, char **argv, int *index, char **given,
                      fault *error) {
    static char yes[] = "true";
    char *word = argv[*index];
    size_t length = strcspn(word, "=");
    if (word[0] != '-') {
        /* Not quoted: it may be a token that has lost its flag. */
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
            given[i] = argv[++*index];
        } else {
            return FAIL(error, FAULT_INVALID, "%s needs a value: %s", word, FLAGS[i].value_name);
        }
        return true;
    }
    return FAIL(error, FAULT_INVALID, "unknown flag \"%.*s\"", (int)length, word);
}

/* --token-file also wins over EIGENBOX_TOKEN, and the other way round. */
static bool is_given_otherwise(const flag *option, char *const *given) {
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        const char *ours = option->name;
        const char *other = FLAGS[i].name;
        for (; *ours != '\0' && *ours == *other; ours++) {
            other++;
        }
        if (given[i] != NULL && (*ours == '\0' || *other == '\0') &&
            strcmp(*ours != '\0' ? ours : other, "-file") == 0) {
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
        memset(given, 'x', is_secret ? strlen(given) : 0); /* for ps */
        return applied;
    }
    char variable[NAME_SIZE];
    variable_name(option, variable);
    const char *value = getenv(variable);
    /* Compose files pass a variable that is not set as an empty one. */
    return apply(into, option, value != NULL && value[0] != '\0' ? value : option->fallback, "",
                 variable, error);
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
    (void)fputs("Usage: eigenbox [FLAG...]\n"
                "Keeps changing point sets, and serves their principal components and boxes,\n"
                "and the collisions of bodies that have those boxes.\n\n",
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
