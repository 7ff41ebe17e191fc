#include "flags.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "choice.h"
#include "machine.h"
#include "number.h"
#include "utf8.h"

enum { MAX_THREADS = 64 };

static bool set_listen(settings *into, const char *value, fault *error) {
    (void)error;
    into->server.listen = value;
    return true;
}

static bool set_db(settings *into, const char *value, fault *error) {
    into->store.location = into->location;
    size_t length = (size_t)snprintf(into->location, sizeof into->location, "%s", value);
    return (length > 0 && length < sizeof into->location) ||
           FAIL(error, FAULT_INVALID, "expected a file, :memory: or a postgres:// URL");
}

static bool set_copied_file(settings *into, const char *value, fault *error) {
    (void)error;
    into->copied_file = value;
    return true;
}

static bool set_sync(settings *into, const char *value, fault *error) {
    static const char *const levels[] = {"full", "normal", NULL};
    int level = choice_find(levels, value, "level", error);
    into->store.sync_full = level == 0;
    return level >= 0;
}

static bool set_threads(settings *into, const char *value, fault *error) {
    uint64_t threads = 0;
    if (strcmp(value, "auto") == 0) {
        size_t cores = machine_cores("");
        threads = cores < MAX_THREADS ? cores : MAX_THREADS;
    } else if (!number_read_whole(value, strlen(value), MAX_THREADS, &threads) || threads == 0) {
        return FAIL(error, FAULT_INVALID, "expected auto or a number from 1 to %d, not \"%s\"",
                    MAX_THREADS, value);
    }
    into->server.threads = (size_t)threads;
    return true;
}

/* Returns the power of two that a unit such as "", "K", "MB" or "GiB" stands for, or -1. */
static int unit_shift(const char *unit) {
    static const char letters[] = "KMG";
    if (unit[0] == '\0' || strcasecmp(unit, "B") == 0) {
        return 0;
    }
    const char *letter = strchr(letters, toupper((unsigned char)unit[0]));
    const char *rest = unit + 1;
    if (letter == NULL ||
        (rest[0] != '\0' && strcasecmp(rest, "B") != 0 && strcmp(rest, "iB") != 0)) {
        return -1;
    }
    return 10 * (int)(letter - letters + 1);
}

static bool read_size(const char *value, uint64_t most_gibibytes, size_t *bytes, fault *error) {
    size_t digits = strspn(value, "0123456789");
    int shift = unit_shift(value + digits);
    uint64_t size = 0;
    if (shift < 0 || !number_read_whole(value, digits, most_gibibytes << 30 >> shift, &size) ||
        size == 0) {
        return FAIL(error, FAULT_INVALID,
                    "expected a size from 1 to %" PRIu64 "G, such as 256M, not \"%s\"",
                    most_gibibytes, value);
    }
    *bytes = (size_t)(size << shift);
    return true;
}

static bool read_number(const char *value, size_t least, size_t most, size_t *number,
                        fault *error) {
    uint64_t whole = 0;
    if (!number_read_whole(value, strlen(value), most, &whole) || whole < least) {
        return FAIL(error, FAULT_INVALID, "expected a number from %zu to %zu, not \"%s\"", least,
                    most, value);
    }
    *number = (size_t)whole;
    return true;
}

static bool set_max_body(settings *into, const char *value, fault *error) {
    return read_size(value, 64, &into->server.max_body, error);
}

static bool set_max_memory(settings *into, const char *value, fault *error) {
    size_t length = strlen(value);
    uint64_t percent = 0;
    if (length > 0 && value[length - 1] == '%' &&
        number_read_whole(value, length - 1, 100, &percent) && percent > 0) {
        into->max_memory = machine_memory("") / 100 * percent;
        return true;
    }
    return read_size(value, 1 << 20, &into->max_memory, error) &&
           (into->max_memory >= 1 << 20 ||
            FAIL(error, FAULT_INVALID, "expected 1M or more, not \"%s\"", value));
}

static bool set_max_connections(settings *into, const char *value, fault *error) {
    return read_number(value, 1, 1000000, &into->server.max_connections, error);
}

static bool set_idle_timeout(settings *into, const char *value, fault *error) {
    return read_number(value, 1, 86400, &into->server.idle_seconds, error);
}

static bool set_history(settings *into, const char *value, fault *error) {
    return read_number(value, 0, EB_MAX_HISTORY, &into->store.history, error);
}

static bool set_lease_time(settings *into, const char *value, fault *error) {
    return read_number(value, 1, 60, &into->store.lease_seconds, error);
}

static bool set_unload_after(settings *into, const char *value, fault *error) {
    return read_number(value, 1, 86400, &into->store.unload_seconds, error);
}

static bool set_log_level(settings *into, const char *value, fault *error) {
    int level = choice_find(LOG_LEVEL_NAMES, value, "level", error);
    into->least_logged = level >= 0 ? (log_level)level : LOG_INFO;
    return level >= 0;
}

/* The path may be a pipe, as from a secret store. */
static bool read_text_file(const char *path, char *text, size_t size, fault *error) {
    FILE *file = fopen(path, "re");
    size_t length = file != NULL ? fread(text, 1, size, file) : 0;
    bool is_read = file != NULL && !ferror(file);
    int cause = errno;
    if (file != NULL) {
        (void)fclose(file);
    }
    if (!is_read) {
        return FAIL(error, FAULT_INVALID, "cannot read the file: %s", strerror(cause));
    }
    if (length == 0 || length == size || memchr(text, '\0', length) != NULL) {
        return FAIL(error, FAULT_INVALID,
                    "the file must hold 1 to %zu bytes of plain text, and no UTF-16", size - 1);
    }
    text[length] = '\0';
    return true;
}

/* No error message may quote the token. */
static bool read_token(span value, char token[TOKEN_SIZE], fault *error) {
    bool is_plain = !span_is_empty(value) && span_size(value) < TOKEN_SIZE;
    for (const char *at = value.at; at < value.end; at++) {
        if (*at <= ' ' || *at > '~') {
            is_plain = false;
        }
    }
    if (token[0] != '\0') {
        return FAIL(error, FAULT_INVALID,
                    "that token is also given without a file; choose one way");
    }
    if (!is_plain) {
        return FAIL(error, FAULT_INVALID, "a token has 1 to %d characters of ASCII, and no spaces",
                    TOKEN_SIZE - 1);
    }
    memcpy(token, value.at, span_size(value));
    return true;
}

static bool read_token_file(const char *path, char token[TOKEN_SIZE], fault *error) {
    char text[2 * TOKEN_SIZE];
    if (!read_text_file(path, text, sizeof text, error)) {
        return false;
    }
    span value = span_of(text + utf8_mark_length(text, strlen(text)));
    value.at += strspn(value.at, " \t\r\n");
    while (!span_is_empty(value) && isspace((unsigned char)value.end[-1])) {
        value.end--;
    }
    return read_token(value, token, error);
}

static bool set_token(settings *into, const char *value, fault *error) {
    return read_token(span_of(value), into->server.access.token, error);
}

static bool set_read_token(settings *into, const char *value, fault *error) {
    return read_token(span_of(value), into->server.access.read_token, error);
}

static bool set_token_file(settings *into, const char *value, fault *error) {
    return read_token_file(value, into->server.access.token, error);
}

static bool set_read_token_file(settings *into, const char *value, fault *error) {
    return read_token_file(value, into->server.access.read_token, error);
}

static bool set_tls_cert(settings *into, const char *value, fault *error) {
    return read_text_file(value, into->server.tls_cert, PEM_SIZE, error);
}

static bool set_tls_key(settings *into, const char *value, fault *error) {
    return read_text_file(value, into->server.tls_key, PEM_SIZE, error);
}

/* Whether the text is * or SCHEME://HOST, with no path and no wildcard. */
static bool is_origin(span text) {
    if (span_is(text, "*")) {
        return true;
    }
    const char *mark = span_find(text, "://");
    return mark != NULL && !span_has((span){mark + 3, text.end}, '/') && !span_has(text, '*');
}

static bool add_origins(settings *into, const char *value, fault *error) {
    char *list = into->server.access.origins;
    for (value += strspn(value, ", "); *value != '\0'; value += strspn(value, ", ")) {
        span origin = {value, value + strcspn(value, ", ")};
        value = origin.end;
        if (origin.end[-1] == '/') {
            origin.end--; /* a browser's address bar shows an origin with a slash */
        }
        size_t used = strlen(list);
        if (!is_origin(origin)) {
            return FAIL(error, FAULT_INVALID,
                        "expected * or an origin such as https://example.com, not \"%.*s\"",
                        SHOWN(origin));
        }
        if (used + span_size(origin) + 2 > ORIGINS_SIZE) {
            return FAIL(error, FAULT_INVALID, "the origins may have %d bytes", ORIGINS_SIZE - 1);
        }
        (void)snprintf(list + used, ORIGINS_SIZE - used, "%s%.*s", used > 0 ? "," : "",
                       (int)span_size(origin), origin.at);
    }
    return true;
}

static bool set_allow_anonymous(settings *into, const char *value, fault *error) {
    static const char *const words[] = {"false", "true", "0", "1", NULL};
    int word = choice_find(words, value, "value", error);
    into->server.allow_anonymous = word % 2 == 1;
    return word >= 0;
}

const flag FLAGS[FLAG_COUNT] = {
    {"listen", "ADDRESS", "127.0.0.1:8080", "HOST:PORT or unix:PATH; port 0 picks a free one",
     set_listen, FLAG_PLAIN},
    {"db", "FILE", "eigenbox.db", "the database; :memory: to keep nothing; or postgres://...",
     set_db, FLAG_SECRET_URL},
    {"sync", "LEVEL", "full", "full survives a loss of power, normal only a crash", set_sync,
     FLAG_PLAIN},
    {"threads", "N", "auto", "threads that serve connections; auto is one a core", set_threads,
     FLAG_PLAIN},
    {"history", "TICKS", "64", "how many ticks a query's at_tick can look at", set_history,
     FLAG_PLAIN},
    {"token", "TOKEN", NULL, "what clients send as Authorization: Bearer", set_token, FLAG_SECRET},
    {"token-file", "FILE", NULL, "the same, from a file", set_token_file, FLAG_PLAIN},
    {"read-token", "TOKEN", NULL, "a token for whatever changes nothing", set_read_token,
     FLAG_SECRET},
    {"read-token-file", "FILE", NULL, "the same, from a file", set_read_token_file, FLAG_PLAIN},
    {"allow-anonymous", NULL, "false", "allow a public address without a token",
     set_allow_anonymous, FLAG_PLAIN},
    {"allow-origin", "ORIGINS", NULL, "sites whose pages may call the API, with commas between",
     add_origins, FLAG_REPEATED},
    {"tls-cert", "FILE", NULL, "serve HTTPS with this chain of certificates, in PEM", set_tls_cert,
     FLAG_PLAIN},
    {"tls-key", "FILE", NULL, "its private key", set_tls_key, FLAG_PLAIN},
    {"max-body", "SIZE", "256M", "the largest request body, in bytes, K, M or G", set_max_body,
     FLAG_PLAIN},
    {"max-memory", "SIZE", "80%", "a size, or a share of the machine or container", set_max_memory,
     FLAG_PLAIN},
    {"max-connections", "N", "8192", "any more get a 503", set_max_connections, FLAG_PLAIN},
    {"idle-timeout", "SECONDS", "120", "close a connection that is silent for so long",
     set_idle_timeout, FLAG_PLAIN},
    {"log-level", "LEVEL", "info", "error, warning, info, or debug for every request",
     set_log_level, FLAG_PLAIN},
    {"lease", "SECONDS", "5", "PostgreSQL: how long a dead node keeps its worlds", set_lease_time,
     FLAG_PLAIN},
    {"unload-after", "SECONDS", "300", "PostgreSQL: how long an idle world stays in memory",
     set_unload_after, FLAG_PLAIN},
    {"copy-from", "FILE", NULL, "PostgreSQL: copy this database into --db, and exit",
     set_copied_file, FLAG_PLAIN}};

bool flags_check(const settings *all, fault *error) {
    const server_options *http = &all->server;
    if ((http->tls_cert[0] == '\0') != (http->tls_key[0] == '\0')) {
        return FAIL(error, FAULT_INVALID, "--tls-cert and --tls-key go together");
    }
    return http->access.token[0] == '\0' ||
           strcmp(http->access.token, http->access.read_token) != 0 ||
           FAIL(error, FAULT_INVALID, "--token and --read-token must differ");
}
