/* Looks a word up in a fixed list, such as the values of a parameter. */
#ifndef SERVER_CHOICE_H
#define SERVER_CHOICE_H

#include "fault.h"

/* Returns the index of word in choices, which ends with NULL. If the word is not there, it returns
 * -1 with the fault "unknown KIND WORD; expected ...", which lists the choices. */
int choice_find(const char *const *choices, const char *word, const char *kind, fault *error);

#endif
