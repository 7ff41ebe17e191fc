#include "cloud/laz.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cloud/laz_child.h"
#include "cloud/laz_spawn.h"
#include "memory_limit.h"

enum {
    /* What a process takes before it allocates anything. */
    PROCESS_BYTES = 4 << 20,
    /* A decoder writes every few milliseconds. */
    PATIENCE_MILLISECONDS = 60000
};

/* The first three are the decoder's standard streams. */
enum { INPUT, POINTS_OUT, COMPLAINT, POINTS_IN, DESCRIPTORS };

typedef struct decoding {
    int descriptors[DESCRIPTORS];
    pid_t child;
    uint64_t count;
    bool wants_classes;
    uint64_t received;
    fault *error;
} decoding;

static bool fail_to_start(const decoding *self, int failure) {
    if (failure == ENOMEM || failure == ENOSPC) {
        return fail_no_memory(self->error);
    }
    return FAIL(self->error, FAULT_UNAVAILABLE, "cannot start the process that decodes LAZ: %s",
                strerror(failure));
}

/* LASzip opens its file by name, and seeks in it. */
static bool start(decoding *self, span file) {
    int *descriptors = self->descriptors;
    int ends[2];
    if ((descriptors[INPUT] = memfd_create("laz", MFD_CLOEXEC)) < 0 ||
        (descriptors[COMPLAINT] = memfd_create("laz-error", MFD_CLOEXEC)) < 0 ||
        pipe2(ends, O_CLOEXEC) != 0) {
        return fail_to_start(self, errno);
    }
    descriptors[POINTS_IN] = ends[0];
    descriptors[POINTS_OUT] = ends[1];
    while (!span_is_empty(file)) {
        ssize_t written = write(descriptors[INPUT], file.at, span_size(file));
        if (written < 0) {
            return fail_to_start(self, errno);
        }
        file.at += written;
    }
    int failure = laz_spawn(&self->child, descriptors, self->count, self->wants_classes);
    close(descriptors[POINTS_OUT]);
    descriptors[POINTS_OUT] = -1;
    return failure == 0 || fail_to_start(self, failure);
}

/* Fewer bytes if the decoder has ended, or has long been silent. */
static size_t read_fully(int from, char *room, size_t size) {
    size_t filled = 0;
    while (filled < size) {
        int ready = poll(&(struct pollfd){.fd = from, .events = POLLIN}, 1, PATIENCE_MILLISECONDS);
        ssize_t got = ready > 0 ? read(from, room + filled, size - filled) : ready;
        if (got > 0) {
            filled += (size_t)got;
        } else if (got == 0 || errno != EINTR) {
            break;
        }
    }
    return filled;
}

/* Returns false only if the receiver does. */
static bool receive_points(decoding *self, las_receiver *receive, void *context) {
    las_point points[LAZ_POINTS_A_WRITE];
    while (self->received < self->count) {
        uint64_t left = self->count - self->received;
        size_t batch = left < LAZ_POINTS_A_WRITE ? (size_t)left : LAZ_POINTS_A_WRITE;
        size_t size = batch * sizeof *points;
        if (read_fully(self->descriptors[POINTS_IN], (char *)points, size) < size) {
            break;
        }
        if (!receive(context, points, batch)) {
            return false;
        }
        self->received += batch;
    }
    return true;
}

/* Kills the decoder, and returns the signal that ended it. That is 0 if it had already exited. */
static int end_child(const decoding *self) {
    int status = 0;
    kill(self->child, SIGKILL);
    while (waitpid(self->child, &status, 0) < 0 && errno == EINTR) {
    }
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

static bool fail_decoding(const decoding *self, int signal_number) {
    char complaint[200] = "";
    /* A service manager sends its stop to every process. */
    if (signal_number == SIGTERM) {
        return FAIL(self->error, FAULT_UNAVAILABLE, "the process that decodes LAZ was stopped");
    }
    if (signal_number != 0 ||
        pread(self->descriptors[COMPLAINT], complaint, sizeof complaint - 1, 0) <= 0) {
        (void)strcpy(complaint, "LASzip cannot decode it");
    }
    return FAIL(self->error, FAULT_INVALID,
                "the LAZ file is damaged or cut off, after %" PRIu64 " of its %" PRIu64
                " points: %.*s",
                self->received, self->count, (int)strcspn(complaint, "\n"), complaint);
}

static bool run(decoding *self, span file, las_receiver *receive, void *context) {
    if (!start(self, file)) {
        return false;
    }
    bool is_accepted = receive_points(self, receive, context);
    int signal_number = end_child(self);
    return is_accepted && (self->received == self->count || fail_decoding(self, signal_number));
}

bool laz_decode(span file, uint64_t count, bool wants_classes, las_receiver *receive, void *context,
                fault *error) {
    decoding self = {
        {-1, -1, -1, -1}, .count = count, .wants_classes = wants_classes, .error = error};
    /* The decoder and its copy of the file are part of what --max-memory promises. */
    size_t bytes = PROCESS_BYTES + span_size(file) + laz_child_memory(span_size(file));
    if (!memory_grants(bytes)) {
        return fail_no_memory(error);
    }
    memory_count((ptrdiff_t)bytes);
    bool decoded = run(&self, file, receive, context);
    for (size_t i = 0; i < DESCRIPTORS; i++) {
        if (self.descriptors[i] >= 0) {
            close(self.descriptors[i]);
        }
    }
    memory_count(-(ptrdiff_t)bytes);
    return decoded;
}
