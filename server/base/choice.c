#include "choice.h"

#include <stdio.h>
#include <string.h>

int choice_find(const char *const *choices, const char *word, const char *kind, fault *error) {
    for (int place = 0; choices[place] != NULL; place++) {
        if (strcmp(choices[place], word) == 0) {
            return place;
        }
    }
    char known[FAULT_DETAIL_SIZE] = "none";
    for (size_t i = 0, used = 0; choices[i] != NULL; i++, used = strlen(known)) {
        const char *joint = choices[i + 1] != NULL ? ", " : " or ";
        (void)snprintf(known + used, sizeof known - used, "%s%s", i > 0 ? joint : "", choices[i]);
    }
    fault_set(error, FAULT_INVALID, "unknown %s \"%.128s\"; expected %s", kind, word, known);
    return -1;
}
