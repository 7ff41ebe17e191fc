/* The server's entry point: reads the settings, and then serves, copies a database or checks
 * health. */
#include <inttypes.h>
#include <stdlib.h>

#include "config.h"
#include "memory_limit.h"
#include "probe.h"
#include "process.h"

enum { EXIT_USAGE = 2, SHORT_TOKEN = 16 };

static bool is_short(const char *token) {
    return token[0] != '\0' && strlen(token) < SHORT_TOKEN;
}

static void announce(const settings *all, const server *http) {
    log_line(LOG_INFO, "eigenbox %s, %s kernels, %zu threads, at most %zu MiB, database %s",
             eb_version(), eb_kernels_name(), all->server.threads, all->max_memory >> 20,
             store_label(&all->store));
    if (is_short(all->server.access.token) || is_short(all->server.access.read_token)) {
        log_line(LOG_WARNING, "a token of fewer than %d characters is easy to guess", SHORT_TOKEN);
    }
    if (memory_is_full(0)) {
        log_line(LOG_WARNING,
                 "the data fills --max-memory, so only small reads and deletes will work");
    }
    printf("listening on %s\n", server_address(http));
    (void)fflush(stdout);
}

static bool serve(const settings *all, fault *error) {
    memory_set_limit(all->max_memory);
    process_prepare();
    int stop_signal = process_catch_stop(error);
    if (stop_signal < 0) {
        return false;
    }
    /* The address is bound first, so that a mistake in it creates no database. */
    server *http = server_bind(&all->server, error);
    if (http == NULL) {
        return false;
    }
    store *the_store = store_open(&all->store, error);
    bool started = the_store != NULL && server_start(http, the_store, error);
    if (started) {
        announce(all, http);
        server_run(http, stop_signal);
        log_line(LOG_INFO, "stopping");
        store_drain(the_store);
    }
    server_close(http);
    if (the_store != NULL) {
        store_close(the_store);
    }
    return started;
}

static bool copy_database(const settings *all, fault *error) {
    store_totals totals;
    process_prepare();
    if (!store_copy(all->copied_file, &all->store, &totals, error)) {
        return false;
    }
    printf("copied %" PRIu64 " sets with %" PRIu64 " points, and %" PRIu64 " bodies\n", totals.sets,
           totals.points, totals.bodies);
    if (totals.meshes > 0) {
        printf("copied %" PRIu64 " meshes\n", totals.meshes);
    }
    return true;
}

static bool carry_out(command task, const settings *all, fault *error) {
    if (task == COMMAND_HEALTH_CHECK) {
        return probe_health(all->server.listen, all->server.tls_cert[0] != '\0', error);
    }
    return all->copied_file != NULL ? copy_database(all, error) : serve(all, error);
}

int main(int argc, char **argv) {
    static settings all;
    command task = COMMAND_SERVE;
    fault error;
    if (!config_read(&task, &all, argc, argv, &error)) {
        (void)fprintf(stderr, "eigenbox: %s\nTry eigenbox --help.\n", error.detail);
        return EXIT_USAGE;
    }
    log_set_level(all.least_logged);
    if (task == COMMAND_HELP) {
        config_print_help(stdout);
    } else if (task == COMMAND_VERSION) {
        printf("eigenbox %s\n", eb_version());
    } else if (!carry_out(task, &all, &error)) {
        log_line(LOG_ERROR, "%s", error.detail);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
