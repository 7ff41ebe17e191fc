#ifndef SERVER_CHOICE_H
#define SERVER_CHOICE_H

#include "fault.h"

/* The place of word among choices, which end with NULL. Otherwise -1, and a fault that calls the
 * word an unknown kind, and lists the choices. */
int choice_find(const char *const *choices, const char *word, const char *kind, fault *error);

#endif
