#include "support/child.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/random.h"

static void path_of(const child *server, const char *name, char path[CHILD_PATH_SIZE]) {
    (void)snprintf(path, CHILD_PATH_SIZE, "%.255s/%s", server->folder, name);
}

const char *child_postgres(void) {
    return getenv("EIGENBOX_TEST_POSTGRES");
}

const char *child_psql(const char *url, const char *sql) {
    static char line[256];
    setenv("PGOPTIONS", "-c search_path=eigenbox", 1);
    setenv("TEST_URL", url, 1);
    setenv("TEST_SQL", sql, 1);
    // NOLINTNEXTLINE(cert-env33-c): fixed words
    FILE *output = popen("psql -XAtq -d \"$TEST_URL\" -c \"$TEST_SQL\"", "r");
    if (output == NULL || fgets(line, sizeof line, output) == NULL) {
        line[0] = '\0';
    }
    if (output == NULL || pclose(output) != 0) {
        abort();
    }
    line[strcspn(line, "\n")] = '\0';
    return line;
}

static void create_database(child *server) {
    char text[CHILD_PATH_SIZE];
    const char *name = strrchr(server->folder, '/') + 1;
    (void)snprintf(server->url, sizeof server->url, "%spostgres", child_postgres());
    (void)snprintf(text, sizeof text, "CREATE DATABASE \"%s\"", name);
    child_psql(server->url, text);
    (void)snprintf(server->url, sizeof server->url, "%s%s", child_postgres(), name);
}

void child_prepare(child *server) {
    const char *scratch = getenv("TMPDIR");
    *server = (child){0};
    (void)snprintf(server->folder, sizeof server->folder, "%s/eigenbox-XXXXXX",
                   scratch != NULL ? scratch : "/tmp");
    if (mkdtemp(server->folder) == NULL) {
        perror(server->folder);
        abort();
    }
    path_of(server, "data.db", server->db);
    path_of(server, "log", server->log);
    if (child_postgres() != NULL) {
        create_database(server);
    }
}

static void refuse_fallocate(void) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fallocate, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EOPNOTSUPP),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    struct sock_fprog filter = {sizeof steps / sizeof steps[0], steps};
    /* An emulator has no such filters, and then the test runs with fallocate. */
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter);
}

static void become_server(const child *server, int output) {
    const char *database = server->url[0] != '\0' ? server->url : server->db;
    /* A short lease, since a start after a kill waits for it. */
    const char *arguments[CHILD_MAX_FLAGS + 7] = {SERVER_PATH, "--listen", "127.0.0.1:0",
                                                  "--db",      database,   "--lease=1"};
    memcpy(arguments + 6, server->flags, sizeof server->flags);
    struct rlimit limit = {server->max_file_size, server->max_file_size};
    if (server->max_file_size > 0) {
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    if (server->lacks_fallocate) {
        refuse_fallocate();
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* a failed test leaves no server behind */
    dup2(output, STDOUT_FILENO);
    dup2(open(server->log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), STDERR_FILENO);
    execv(SERVER_PATH, (char *const *)arguments);
    _exit(127);
}

bool child_start(child *server, int *code) {
    static const char ready[] = "listening on ";
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || (server->pid = fork()) < 0) {
        abort();
    }
    if (server->pid == 0) {
        become_server(server, ends[1]);
    }
    close(ends[1]);
    char line[4096] = "";
    ssize_t size = read(ends[0], line, sizeof line - 1);
    close(ends[0]);
    if (size > 0 && strncmp(line, ready, strlen(ready)) == 0) {
        server->port = (int)strtol(strrchr(line, ':') + 1, NULL, 10);
        return true;
    }
    int ended = child_stop(server, 0);
    if (code != NULL) {
        *code = ended;
    }
    return false;
}

int child_stop(child *server, int signal_number) {
    int status = 0;
    if (server->pid <= 0) {
        return -1;
    }
    kill(server->pid, signal_number);
    waitpid(server->pid, &status, 0);
    server->pid = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void child_remove(child *server) {
    child_stop(server, SIGKILL);
    nftw(server->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

size_t child_disk_bytes(const child *server) {
    size_t total = 0;
    for (size_t i = 0; i < 2; i++) {
        char path[CHILD_PATH_SIZE];
        struct stat status;
        path_of(server, i == 0 ? "data.db" : "data.db-wal", path);
        total += stat(path, &status) == 0 ? (size_t)status.st_size : 0;
    }
    return total;
}

size_t child_memory_bytes(const child *server) {
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/smaps_rollup", (int)server->pid);
    char *text = read_file(path, NULL);
    const char *line = text != NULL ? strstr(text, "Rss:") : NULL;
    size_t kibibytes = line != NULL ? strtoul(line + strlen("Rss:"), NULL, 10) : 0;
    free(text);
    return kibibytes * 1024;
}

char *read_file(const char *path, size_t *size) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 ? fopen(path, "rb") : NULL;
    if (file == NULL) {
        return NULL;
    }
    size_t room = (size_t)status.st_size + 4096; /* those in /proc claim to be empty */
    char *text = must_allocate(room + 1, 1);
    size_t length = fread(text, 1, room, file);
    (void)fclose(file);
    if (size != NULL) {
        *size = length;
    }
    return text;
}
