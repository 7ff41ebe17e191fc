/* Every flag: its name, default and help, and how its value becomes a setting. */
#ifndef SERVER_FLAGS_H
#define SERVER_FLAGS_H

#include "log.h"
#include "server.h"

typedef struct settings {
    server_options server;
    store_options store;
    char location[4096];     /* a copy of --db, since a URL is wiped from the command line */
    const char *copied_file; /* --copy-from, or NULL */
    size_t max_memory;
    log_level least_logged;
} settings;

typedef enum flag_kind {
    FLAG_PLAIN,
    FLAG_SECRET,     /* its value is wiped from the command line */
    FLAG_SECRET_URL, /* its value is wiped if it is a URL */
    FLAG_REPEATED    /* it may be given several times, and every value counts */
} flag_kind;

typedef struct flag {
    const char *name;
    const char *value_name; /* NULL for a switch */
    const char *fallback;   /* the default value, or NULL for none */
    const char *help;
    bool (*apply)(settings *into, const char *value, fault *error);
    flag_kind kind;
} flag;

enum { FLAG_COUNT = 21 };
extern const flag FLAGS[FLAG_COUNT];

/* Checks the rules that involve several flags. */
bool flags_check(const settings *all, fault *error);

#endif
