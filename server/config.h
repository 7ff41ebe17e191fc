/* Flags and their environment variables. */
#ifndef SERVER_CONFIG_H
#define SERVER_CONFIG_H

#include <stdio.h>

#include "server.h"

typedef enum command { COMMAND_SERVE, COMMAND_HELP, COMMAND_VERSION } command;

typedef struct config {
    command command;
    server_options server;
    store_options store;
} config;

/* A flag wins over its variable. The config borrows from both. */
bool config_read(config *settings, int argc, char **argv, fault *error);

void config_print_help(FILE *out);

#endif
