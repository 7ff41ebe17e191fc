#include "http/operator.h"

#include <time.h>
#include <unistd.h>

void require_no_start(const char *flag, int code, const char *words) {
    int got = -1;
    server.flags[0] = flag;
    REQUIRE(!child_start(&server, &got), "it starts with %s", flag);
    REQUIRE(got == code && log_holds(words), "%s: exit %d: %s", flag, got,
            read_file(server.log, NULL));
}

const char *file_flag(const char *flag, const char *name, const char *text,
                      char written[CHILD_PATH_SIZE]) {
    (void)snprintf(written, CHILD_PATH_SIZE, "%s=%s/%s", flag, server.folder, name);
    if (text != NULL) {
        FILE *file = fopen(written + strlen(flag) + 1, "w");
        ck_assert(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
    }
    return written;
}

bool log_holds(const char *words) {
    char *log = read_file(server.log, NULL);
    bool holds = strstr(log, words) != NULL;
    free(log);
    return holds;
}

void await_log(const char *words) {
    while (!log_holds(words)) {
        usleep(10000);
    }
}

int check_health(void) {
    char address[64];
    int code = -1;
    child probe = server;
    (void)snprintf(address, sizeof address, "--listen=127.0.0.1:%d", server.port);
    probe.flags[CHILD_MAX_FLAGS - 1] = NULL;
    memcpy(probe.flags + 2, server.flags, (CHILD_MAX_FLAGS - 3) * sizeof(const char *));
    probe.flags[0] = "--health-check";
    probe.flags[1] = address;
    ck_assert(!child_start(&probe, &code));
    return code;
}

double metric(const char *name) {
    char start[256];
    (void)snprintf(start, sizeof start, "\neigenbox_%s ", name);
    call(200, "GET", "/metrics", NULL);
    const char *line = strstr(http.body, start);
    REQUIRE(line != NULL, "no %s in %.2000s", name, http.body);
    return strtod(line + strlen(start), NULL);
}

void await_metric(const char *name, double least, double most) {
    time_t start = time(NULL);
    for (double value = metric(name); value < least || value > most;) {
        REQUIRE(time(NULL) < start + 60, "%s stays at %g, outside %g to %g", name, value, least,
                most);
        usleep(2000);
        value = metric(name);
    }
}
