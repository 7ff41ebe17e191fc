/* The command line and the environment. */
#ifndef SERVER_CONFIG_H
#define SERVER_CONFIG_H

#include <stdio.h>

#include "flags.h"

typedef enum command { COMMAND_SERVE, COMMAND_HELP, COMMAND_VERSION, COMMAND_HEALTH_CHECK } command;

/* Fills zeroed settings, which borrow from both. A flag wins over its variable. */
bool config_read(command *task, settings *into, int argc, char **argv, fault *error);

void config_print_help(FILE *out);

#endif
