/* Running the peers that are programs. Their files go in the working folder. */
#ifndef BENCH_PROGRAM_H
#define BENCH_PROGRAM_H

#include <stddef.h>
#include <sys/types.h>

/* Arguments end with NULL. */

/* Runs a program to its end, and returns its output, which the caller frees. */
char *program_output(const char *const *arguments);

/* Starts a server, and waits until it listens on this port of loopback. */
pid_t program_serve(const char *const *arguments, int port);
void program_stop(pid_t pid);

int free_port(void);

void write_file(const char *path, const void *bytes, size_t size);

/* The number that follows these words in a program's output. */
double number_after(const char *output, const char *words);

typedef struct python_result {
    double seconds;
    double answer;
} python_result;

/* Gives rows of doubles to one of the peers in peers.py. */
python_result python_peer(const char *peer, const double *points, size_t count, size_t dim);

/* The same for a peer that reads files. */
python_result python_file_peer(const char *peer, const char *path);

#endif
