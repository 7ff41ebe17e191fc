/* Reads the settings from the command line and the environment, by the table in flags.h. */
#ifndef SERVER_CONFIG_H
#define SERVER_CONFIG_H

#include <stdio.h>

#include "flags.h"

typedef enum command { COMMAND_SERVE, COMMAND_HELP, COMMAND_VERSION, COMMAND_HEALTH_CHECK } command;

/* Fills zeroed settings, which then borrow strings from argv and the environment. A flag wins over
 * its variable. */
bool config_read(command *task, settings *into, int argc, char **argv, fault *error);

void config_print_help(FILE *out);

#endif
