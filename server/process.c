#include "process.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "log.h"

/* Blocks from this size on are mapped, and go back to the system when freed. Left alone, glibc
 * raises this threshold after one large upload, and then keeps that upload's memory for good. */
enum { MAPPED_FROM_BYTES = 512 << 10 };

/* These symbols are weak, since the BLAS in use may not be OpenBLAS. */
extern void openblas_set_num_threads(int threads) __attribute__((weak));
extern int openblas_get_parallel(void) __attribute__((weak));

static int stop_event = -1;

static void prepare_blas(void) {
    if (openblas_set_num_threads != NULL) {
        openblas_set_num_threads(1); /* requests run in parallel, but each uses one thread */
    }
    if (openblas_get_parallel != NULL && openblas_get_parallel() == 0) {
        log_line(LOG_WARNING, "this is OpenBLAS's serial build, which may not be thread-safe; "
                              "above 3 dimensions use its pthread build");
    }
}

void process_prepare(void) {
    /* With these signals ignored, the call that caused one returns an error instead. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Our parent may have ignored SIGCHLD, and then we could not wait for a LAZ decoder. */
    (void)signal(SIGCHLD, SIG_DFL);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, MAPPED_FROM_BYTES);
    mallopt(M_TRIM_THRESHOLD, 2 * MAPPED_FROM_BYTES); /* the ratio that glibc would keep */
#endif
    prepare_blas();
}

static void on_stop(int number) {
    (void)number;
    int saved = errno;
    const uint64_t one = 1;
    ssize_t written = write(stop_event, &one, sizeof one);
    (void)written;
    errno = saved;
}

/* This uses a handler and not signalfd, which needs the signals blocked in every thread. BLAS
 * starts threads before main, with no signal blocked. */
int process_catch_stop(fault *error) {
    struct sigaction action = {.sa_handler = on_stop, .sa_flags = SA_RESTART};
    stop_event = eventfd(0, EFD_CLOEXEC);
    if (stop_event < 0 || sigaction(SIGTERM, &action, NULL) != 0 ||
        sigaction(SIGINT, &action, NULL) != 0) {
        fault_set(error, FAULT_UNAVAILABLE, "cannot catch signals: %s", strerror(errno));
        return -1;
    }
    return stop_event;
}
