#include "config.h"

#include <ctype.h>
#include <sched.h>
#include <stdlib.h>
#include <strings.h>

#include "choice.h"
#include "number.h"

enum { MAX_THREADS = 64, NAME_SIZE = 64 };

typedef struct flag {
    const char *name;
    const char *value_name; /* NULL for a switch */
    const char *fallback;
    const char *help;
    bool (*apply)(config *settings, const char *value, fault *error);
} flag;

static bool set_listen(config *settings, const char *value, fault *error) {
    (void)error;
    settings->server.listen = value;
    return true;
}

static bool set_db(config *settings, const char *value, fault *error) {
    settings->store.location = value;
    return value[0] != '\0' || FAIL(error, FAULT_INVALID, "expected a file or :memory:");
}

static bool set_sync(config *settings, const char *value, fault *error) {
    static const char *const levels[] = {"full", "normal", NULL};
    int level = choice_find(levels, value, "level", error);
    settings->store.sync_full = level == 0;
    return level >= 0;
}

static bool set_threads(config *settings, const char *value, fault *error) {
    uint64_t threads = 0;
    if (strcmp(value, "auto") == 0) {
        cpu_set_t cores;
        int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
        threads = count < MAX_THREADS ? (uint64_t)count : MAX_THREADS;
    } else if (!number_read_whole(value, strlen(value), MAX_THREADS, &threads) || threads == 0) {
        return FAIL(error, FAULT_INVALID, "expected auto or a number from 1 to %d, not \"%s\"",
                    MAX_THREADS, value);
    }
    settings->server.threads = (size_t)threads;
    return true;
}

/* The power of two that "", "K", "MB", "GiB" and the like stand for, or -1. */
static int unit_shift(const char *unit) {
    static const char letters[] = "KMG";
    const char *letter = unit[0] != '\0' ? strchr(letters, toupper((unsigned char)unit[0])) : NULL;
    const char *rest = letter != NULL ? unit + 1 : unit;
    if (rest[0] != '\0' && strcasecmp(rest, "B") != 0 &&
        (rest == unit || strcmp(rest, "iB") != 0)) {
        return -1;
    }
    return letter != NULL ? 10 * (int)(letter - letters + 1) : 0;
}

static bool set_max_body(config *settings, const char *value, fault *error) {
    const uint64_t most = UINT64_C(64) << 30;
    size_t digits = strspn(value, "0123456789");
    int shift = unit_shift(value + digits);
    uint64_t size = 0;
    if (shift < 0 || !number_read_whole(value, digits, most >> shift, &size) || size == 0) {
        return FAIL(error, FAULT_INVALID, "expected a size from 1 to 64G, such as 256M, not \"%s\"",
                    value);
    }
    settings->server.max_body = (size_t)(size << shift);
    return true;
}

static bool set_history(config *settings, const char *value, fault *error) {
    uint64_t ticks = 0;
    if (!number_read_whole(value, strlen(value), EB_MAX_HISTORY, &ticks)) {
        return FAIL(error, FAULT_INVALID, "expected a number from 0 to %d, not \"%s\"",
                    EB_MAX_HISTORY, value);
    }
    settings->store.history = (size_t)ticks;
    return true;
}

static bool set_allow_anonymous(config *settings, const char *value, fault *error) {
    static const char *const words[] = {"false", "true", "0", "1", NULL};
    int word = choice_find(words, value, "value", error);
    settings->server.allow_anonymous = word % 2 == 1;
    return word >= 0;
}

static const flag FLAGS[] = {
    {"listen", "ADDRESS", "127.0.0.1:8080", "HOST:PORT or unix:PATH; port 0 picks a free one",
     set_listen},
    {"db", "FILE", "eigenbox.db", "the database, or :memory: to keep nothing", set_db},
    {"sync", "LEVEL", "full", "full survives a loss of power, normal only a crash", set_sync},
    {"threads", "N", "auto", "threads that serve connections; auto is one a core", set_threads},
    {"max-body", "SIZE", "256M", "the largest request body, in bytes, K, M or G", set_max_body},
    {"history", "TICKS", "64", "how many ticks a query's at_tick can look at", set_history},
    {"allow-anonymous", NULL, "false", "allow an address other than loopback", set_allow_anonymous},
};
enum { FLAG_COUNT = sizeof FLAGS / sizeof FLAGS[0] };

static void variable_name(const flag *option, char name[NAME_SIZE]) {
    (void)snprintf(name, NAME_SIZE, "EIGENBOX_%s", option->name);
    for (char *at = name; *at != '\0'; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
}

/* Reads the flag at argv[*index] into given, and steps past its value. */
static bool read_flag(int argc, char **argv, int *index, const char **given, fault *error) {
    const char *word = argv[*index];
    size_t length = strcspn(word, "=");
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (length != 2 + strlen(FLAGS[i].name) || strncmp(word, "--", 2) != 0 ||
            strncmp(word + 2, FLAGS[i].name, length - 2) != 0) {
            continue;
        }
        if (word[length] == '=') {
            given[i] = word + length + 1;
        } else if (FLAGS[i].value_name == NULL) {
            given[i] = "true";
        } else if (*index + 1 < argc && strncmp(argv[*index + 1], "--", 2) != 0) {
            given[i] = argv[++*index];
        } else {
            return FAIL(error, FAULT_INVALID, "%s needs a value: %s", word, FLAGS[i].value_name);
        }
        return true;
    }
    return FAIL(error, FAULT_INVALID, "unknown flag \"%.*s\"", (int)length, word);
}

static bool apply_flag(config *settings, const flag *option, const char *given, fault *error) {
    char variable[NAME_SIZE];
    variable_name(option, variable);
    const char *value = given != NULL ? given : getenv(variable);
    /* Compose files pass a variable that is not set as an empty one. */
    if (value == NULL || (given == NULL && value[0] == '\0')) {
        value = option->fallback;
    }
    if (!option->apply(settings, value, error)) {
        fault_prefix(error, "%s%s", given != NULL ? "--" : "",
                     given != NULL ? option->name : variable);
        return false;
    }
    return true;
}

bool config_read(config *settings, int argc, char **argv, fault *error) {
    *settings = (config){.command = COMMAND_SERVE};
    const char *given[FLAG_COUNT] = {0};
    for (int index = 1; index < argc; index++) {
        if (strcmp(argv[index], "--help") == 0 || strcmp(argv[index], "-h") == 0) {
            settings->command = COMMAND_HELP;
            return true;
        }
        if (strcmp(argv[index], "--version") == 0) {
            settings->command = COMMAND_VERSION;
            return true;
        }
        if (!read_flag(argc, argv, &index, given, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (!apply_flag(settings, &FLAGS[i], given[i], error)) {
            return false;
        }
    }
    return true;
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
        (void)fprintf(out, "  %-20s %s [%s]\n", usage, option->help, option->fallback);
    }
    (void)fputs("  --help               show this\n"
                "  --version            show the version\n\n"
                "Each setting is also a variable: --max-body is EIGENBOX_MAX_BODY.\n"
                "A running server describes its API at /openapi.json.\n",
                out);
}
