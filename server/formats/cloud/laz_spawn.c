#include "cloud/laz_spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "buffer.h"
#include "cloud/laz_child.h"
#include "span.h"

static void add_pointer(buffer *list, const char *text) {
    buffer_add(list, (const void *)&text, sizeof text);
}

/* A program that was started through its loader, as in `ld.so --library-path DIR eigenbox`, is that
 * loader to the kernel, and needs the same arguments again. */
static int list_arguments(buffer *words, buffer *arguments) {
    enum { PIECE = 4096 };
    if (getauxval(AT_BASE) != 0) {
        add_pointer(arguments, "eigenbox-laz");
        return 0;
    }
    int file = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return errno;
    }
    ssize_t size = 0;
    for (void *room;
         (room = buffer_room(words, PIECE)) != NULL && (size = read(file, room, PIECE)) > 0;) {
        words->size += (size_t)size;
    }
    close(file);
    buffer_add_char(words, '\0');
    for (size_t at = 0; !words->failed && at + 1 < words->size;
         at += strlen(words->data + at) + 1) {
        add_pointer(arguments, words->data + at);
    }
    return size < 0 ? EIO : 0;
}

/* The decoder needs what tells the loader where libraries are, and must not see our tokens. */
static void list_variables(buffer *variables, const char *own) {
    add_pointer(variables, own);
    add_pointer(variables, "OPENBLAS_NUM_THREADS=1");
    for (char **variable = environ; *variable != NULL; variable++) {
        if (span_starts(span_of(*variable), "LD_")) {
            add_pointer(variables, *variable);
        }
    }
}

static int spawn(pid_t *child, const int streams[3], char *const *arguments,
                 char *const *variables) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    /* In a group of its own, it misses the Ctrl-C on which the server finishes its writes. */
    int failure = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    for (int i = 0; failure == 0 && i < 3; i++) {
        failure = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    }
    if (failure == 0) {
        failure = posix_spawn_file_actions_addclosefrom_np(&actions, 3);
    }
    if (failure == 0) {
        failure = posix_spawn(child, "/proc/self/exe", &actions, &attributes, arguments, variables);
    }
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

int laz_spawn(pid_t *child, const int streams[3], uint64_t count, bool wants_classes) {
    char own[64];
    buffer words = {0};
    buffer arguments = {0};
    buffer variables = {0};
    (void)snprintf(own, sizeof own, "%s=%" PRIu64 "%s", LAZ_CHILD_VARIABLE, count,
                   wants_classes ? "c" : "");
    int failure = list_arguments(&words, &arguments);
    list_variables(&variables, own);
    add_pointer(&arguments, NULL);
    add_pointer(&variables, NULL);
    if (words.failed || arguments.failed || variables.failed) {
        failure = ENOMEM;
    }
    if (failure == 0) {
        failure = spawn(child, streams, (char *const *)(void *)arguments.data,
                        (char *const *)(void *)variables.data);
    }
    buffer_free(&words);
    buffer_free(&arguments);
    buffer_free(&variables);
    return failure;
}
