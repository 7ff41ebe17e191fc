#include <stdlib.h>

#include "config.h"
#include "log.h"
#include "process.h"

enum { EXIT_USAGE = 2 };

static bool serve(const config *settings, fault *error) {
    process_prepare();
    int stop_signal = process_catch_stop(error);
    /* The address comes first, so that a mistake in it creates no database. */
    server *http = stop_signal >= 0 ? server_bind(&settings->server, error) : NULL;
    if (http == NULL) {
        return false;
    }
    store *sets = store_open(&settings->store, error);
    bool started = sets != NULL && server_start(http, sets, error);
    if (started) {
        log_line(LOG_INFO, "eigenbox %s, %s kernels, %zu threads, database %s", eb_version(),
                 eb_kernels_name(), settings->server.threads, settings->store.location);
        printf("listening on %s\n", server_address(http));
        (void)fflush(stdout);
        server_run(http, stop_signal);
        log_line(LOG_INFO, "stopping");
    }
    server_close(http);
    if (sets != NULL) {
        store_close(sets);
    }
    return started;
}

int main(int argc, char **argv) {
    config settings;
    fault error;
    if (!config_read(&settings, argc, argv, &error)) {
        (void)fprintf(stderr, "eigenbox: %s\nTry eigenbox --help.\n", error.detail);
        return EXIT_USAGE;
    }
    if (settings.command == COMMAND_HELP) {
        config_print_help(stdout);
    } else if (settings.command == COMMAND_VERSION) {
        printf("eigenbox %s\n", eb_version());
    } else if (!serve(&settings, &error)) {
        log_line(LOG_ERROR, "%s", error.detail);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
