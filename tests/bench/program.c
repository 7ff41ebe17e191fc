#include "bench/program.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/bench.h"
#include "support/child.h"

enum { START_SECONDS = 10 };

static pid_t spawn(const char *const *arguments, const char *output) {
    pid_t pid = fork();
    INSIST(pid >= 0, "cannot fork");
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        dup2(open(output, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), STDOUT_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        perror(arguments[0]);
        _exit(127);
    }
    return pid;
}

char *program_output(const char *const *arguments) {
    int status = 0;
    waitpid(spawn(arguments, "output.txt"), &status, 0);
    char *output = read_file("output.txt", NULL);
    INSIST(status == 0 && output != NULL, "a peer failed");
    return output;
}

static struct sockaddr_in loopback(int port) {
    return (struct sockaddr_in){.sin_family = AF_INET,
                                .sin_port = htons((uint16_t)port),
                                .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

int free_port(void) {
    struct sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    int probe = socket(AF_INET, SOCK_STREAM, 0);
    INSIST(bind(probe, (struct sockaddr *)&address, size) == 0 &&
               getsockname(probe, (struct sockaddr *)&address, &size) == 0,
           "no port is free");
    close(probe);
    return ntohs(address.sin_port);
}

pid_t program_serve(const char *const *arguments, int port) {
    pid_t pid = spawn(arguments, "server.txt");
    struct sockaddr_in address = loopback(port);
    double deadline = seconds_now() + START_SECONDS;
    for (bool listening = false; !listening; usleep(20000)) {
        INSIST(seconds_now() < deadline && waitpid(pid, NULL, WNOHANG) == 0,
               "a peer did not start");
        int probe = socket(AF_INET, SOCK_STREAM, 0);
        listening = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
        close(probe);
    }
    return pid;
}

void program_stop(pid_t pid) {
    kill(pid, SIGTERM);
    waitpid(pid, NULL, 0);
}

void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    INSIST(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0,
           "cannot write a file");
}

double number_after(const char *output, const char *words) {
    const char *found = strstr(output, words);
    INSIST(found != NULL, output);
    return strtod(found + strlen(words), NULL);
}

/* Debian's packages are installed for Debian's Python, whichever one comes first on the path. */
static python_result run_python(const char *peer, const char *path, const char *dim) {
    char *output = program_output((const char *[]){
        "/usr/bin/python3", SOURCE_DIR "/tests/bench/peers.py", peer, path, dim, NULL});
    python_result result = {number_after(output, "seconds "), number_after(output, "answer ")};
    free(output);
    return result;
}

python_result python_file_peer(const char *peer, const char *path) {
    return run_python(peer, path, NULL);
}

python_result python_peer(const char *peer, const double *points, size_t count, size_t dim) {
    char columns[24];
    (void)snprintf(columns, sizeof columns, "%zu", dim);
    write_file("points.f64", points, count * dim * sizeof(double));
    python_result result = run_python(peer, "points.f64", columns);
    unlink("points.f64");
    return result;
}
