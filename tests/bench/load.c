/* Requests a second from 32 connections: reads beside nginx, synced writes beside Redis, and both
 * on PostgreSQL. */
#include <string.h>

#include "bench/program.h"
#include "bench/subject.h"

enum { ROUNDS = 5, TEXT_SIZE = 4096 };

/* The requests that wrk sends are made beforehand, so that it has as little to do as Redis's own
 * benchmark has. */
static const char WRITER[] =
    "local requests, turn = {}, 0\n"
    "function init()\n"
    "  for i = 0, 49999 do\n"
    "    local point = ('[[%f,%f,%f]]'):format(math.random(), math.random(), math.random())\n"
    "    requests[i] = wrk.format('POST', nil, nil, point)\n"
    "  end\n"
    "end\n"
    "function request() turn = turn + 1 return requests[turn % 50000] end\n";

/* script may be NULL. */
static double wrk_rate(int port, const char *path, const char *script) {
    char url[128];
    (void)snprintf(url, sizeof url, "http://127.0.0.1:%d%s", port, path);
    char *output = program_output((const char *[]){"wrk", "-t1", "-c32", "-d2s", url,
                                                   script != NULL ? "-s" : NULL, script, NULL});
    INSIST(strstr(output, "Non-2xx") == NULL && strstr(output, "Socket errors") == NULL, output);
    double rate = number_after(output, "Requests/sec:");
    free(output);
    return rate;
}

static pid_t start_nginx(int port, const char *reply) {
    char settings[TEXT_SIZE];
    int size = snprintf(settings, sizeof settings,
                        "daemon off; worker_processes 1; pid nginx.pid; events {}\n"
                        "http { access_log off; keepalive_requests 1000000000;\n"
                        "  client_body_temp_path nginx.tmp; proxy_temp_path nginx.tmp;\n"
                        "  fastcgi_temp_path nginx.tmp; uwsgi_temp_path nginx.tmp;\n"
                        "  scgi_temp_path nginx.tmp; default_type application/json;\n"
                        "  server { listen 127.0.0.1:%d; location / { return 200 '%s'; } } }\n",
                        port, reply);
    write_file("nginx.conf", settings, (size_t)size);
    return program_serve(
        (const char *[]){"nginx", "-p", ".", "-c", "nginx.conf", "-e", "stderr", NULL}, port);
}

static void report_rate(const char *who, double rate, const char *answer, double value) {
    printf("    %-36s %9.0f /s   %s %.15g\n", who, rate, answer, value);
}

void bench_reads(const mesh *lion) {
    printf("GET the lion's box, 32 connections, beside nginx with one worker and a fixed reply\n");
    const char *path = "/v1/sets/lion/box";
    subject run;
    rng random = rng_stream(0);
    double *points = mesh_sample(lion, &random, LION_POINTS);
    subject_begin(&run, NULL);
    must_upload(&run.http, "lion", points, LION_POINTS);
    must_send(&run.http, "GET", path, NULL, 0);
    int port = free_port();
    pid_t nginx = start_nginx(port, run.http.body);
    client peer;
    client_open(&peer, port);
    must_send(&peer, "GET", path, NULL, 0);
    double ours[ROUNDS];
    double theirs[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        ours[round] = wrk_rate(run.server.port, path, NULL);
        theirs[round] = wrk_rate(port, path, NULL);
    }
    report_rate("Eigenbox, remembering its answer", median(ours, ROUNDS), "bytes",
                (double)run.http.size);
    report_rate("nginx", median(theirs, ROUNDS), "bytes", (double)peer.size);
    report_target("of nginx's rate", median(ours, ROUNDS) / median(theirs, ROUNDS), AT_LEAST, 0.8);
    client_close(&peer);
    program_stop(nginx);
    subject_end(&run);
    free(points);
}

static double redis_rate(const char *port) {
    /* Each __rand_int__ becomes twelve digits. */
    char *output = program_output((const char *[]){"redis-benchmark", "-h", "127.0.0.1", "-p", port,
                                                   "-c", "32", "-n", "80000", "-r", "2000000000",
                                                   "--csv", "GEOADD", "points", "0.__rand_int__e4",
                                                   "0.__rand_int__e4", "__rand_int__", NULL});
    double rate = number_after(output, "__rand_int__\",\"");
    free(output);
    return rate;
}

void bench_writes(const mesh *lion) {
    (void)lion;
    printf(
        "One-point writes, 32 connections, synced, beside Redis GEOADD with appendfsync always\n");
    subject run;
    child folder; /* on the same disk as ours */
    char port[16];
    int number = free_port();
    (void)snprintf(port, sizeof port, "%d", number);
    subject_begin(&run, NULL);
    child_prepare(&folder);
    pid_t redis =
        program_serve((const char *[]){"redis-server", "--bind", "127.0.0.1", "--port", port,
                                       "--dir", folder.folder, "--save", "", "--appendonly", "yes",
                                       "--appendfsync", "always", NULL},
                      number);
    write_file("writer.lua", WRITER, strlen(WRITER));
    double ours[ROUNDS];
    double theirs[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        ours[round] = wrk_rate(run.server.port, "/v1/sets/a/points", "writer.lua");
        theirs[round] = redis_rate(port);
    }
    char *stored = program_output(
        (const char *[]){"redis-cli", "-h", "127.0.0.1", "-p", port, "ZCARD", "points", NULL});
    must_send(&run.http, "GET", "/v1/sets/a", NULL, 0);
    report_rate("Eigenbox", median(ours, ROUNDS), "points", reply_number(&run.http, "count"));
    report_rate("Redis", median(theirs, ROUNDS), "points", number_after(stored, ""));
    report_target("of Redis's rate", median(ours, ROUNDS) / median(theirs, ROUNDS), AT_LEAST, 0.5);
    free(stored);
    program_stop(redis);
    child_remove(&folder);
    subject_end(&run);
}

void bench_cluster(const mesh *lion) {
    (void)lion;
    char *output = program_output(
        (const char *[]){"env", ("PYTHONPATH=" SOURCE_DIR "/docker"), "python3", "-B",
                         (SOURCE_DIR "/tests/bench/cluster.py"), SERVER_PATH, NULL});
    (void)fputs(output, stdout);
    free(output);
}
