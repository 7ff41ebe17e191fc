/* Random histories of ticks and writes, on a disk that fails now and then, against a model. At any
 * moment the database must hold the world of one tick, with all writes that were acknowledged. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/child.h"
#include "support/direct.h"
#include "support/faulty_disk.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { IDS = 5, STEPS = 400, TEXT_SIZE = 1024 };

typedef enum shape { ABSENT, SPHERE, BOX, MESH, HULL, SHAPES } shape;

/* As a reply has them. */
static const char *const FIELDS[SHAPES] = {[SPHERE] = "\"radius\":1",
                                           [BOX] = "\"half_extents\":[1,1,1]",
                                           [MESH] = "\"mesh\":\"m\"",
                                           [HULL] = "\"set\":\"s\",\"shape\":\"hull\""};

typedef struct body {
    shape kind;
    int x; /* the step that has put it there; 0 if it is absent */
} body;

typedef struct world {
    body bodies[IDS];
} world;

typedef struct story {
    direct api;
    child place;
    rng random;
    int step;
    bool has_source[SHAPES];
    /* The worlds that the disk may hold, oldest first. The last is also the one in memory. */
    world worlds[STEPS + 1];
    size_t first;
    size_t last;
} story;

static body random_body(story *self) {
    shape kind = (shape)(SPHERE + rng_below(&self->random, SHAPES - SPHERE));
    return (body){self->has_source[kind] ? kind : SPHERE, self->step};
}

static char *write_body(char *at, size_t id, body item) {
    return at + sprintf(at, "{\"id\":%zu,%s,\"position\":[%d,0,0]", id, FIELDS[item.kind], item.x);
}

/* Sends a request that must get this status, unless the disk fails. Returns whether it has. */
static bool send_line(story *self, const char *line, unsigned expected) {
    unsigned status = direct_line(&self->api, line);
    REQUIRE(status == expected || status == 507, "step %d, %s: %.*s", self->step, line,
            (int)self->api.answer.body.size, self->api.answer.body.data);
    return status == expected;
}

static void tick(story *self) {
    char line[TEXT_SIZE];
    world next = self->worlds[self->last];
    size_t ids[3];
    for (size_t i = 0; i < LENGTH(ids); i++) {
        ids[i] = rng_below(&self->random, IDS);
    }
    char *at =
        line + sprintf(line, "POST /v1/tick?ignore_missing=true {'remove':[%zu],'add':[", ids[0]);
    next.bodies[ids[0]] = (body){0};
    if (rng_below(&self->random, 3) > 0) {
        next.bodies[ids[1]] = random_body(self);
        at = stpcpy(write_body(at, ids[1], next.bodies[ids[1]]), "}");
    }
    (void)sprintf(at, "],'poses':[{'id':%zu,'position':[%d,0,0]}]}", ids[2], -self->step);
    if (next.bodies[ids[2]].kind != ABSENT) {
        next.bodies[ids[2]].x = -self->step;
    }
    REQUIRE(send_line(self, line, 200), "step %d: a tick has failed with the disk", self->step);
    self->worlds[++self->last] = next;
}

static void write_one(story *self) {
    char line[TEXT_SIZE];
    size_t id = rng_below(&self->random, IDS);
    body item = rng_below(&self->random, 2) == 0 ? random_body(self) : (body){0};
    if (item.kind != ABSENT) {
        stpcpy(write_body(stpcpy(line, "POST /v1/bodies "), id, item), "}");
    } else {
        (void)sprintf(line, "DELETE /v1/bodies/%zu?ignore_missing=true", id);
    }
    if (send_line(self, line, item.kind != ABSENT ? 200 : 204)) {
        for (size_t i = self->first; i <= self->last; i++) {
            self->worlds[i].bodies[id] = item;
        }
    }
}

static void make_or_drop_source(story *self) {
    shape kind = rng_below(&self->random, 2) == 0 ? MESH : HULL;
    if (!self->has_source[kind]) {
        self->has_source[kind] =
            send_line(self,
                      kind == MESH ? "PUT /v1/meshes/m v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
                                   : "POST /v1/sets/s/points [[0,0,0],[1,2,3]]",
                      201);
        return;
    }
    bool is_used = false;
    for (size_t id = 0; id < IDS; id++) {
        is_used = is_used || self->worlds[self->last].bodies[id].kind == kind;
    }
    if (send_line(self, kind == MESH ? "DELETE /v1/meshes/m" : "DELETE /v1/sets/s",
                  is_used ? 409 : 204)) {
        self->has_source[kind] = is_used;
    }
}

static bool reply_shows(const reply *answer, const world *expected) {
    for (size_t id = 0; id < IDS; id++) {
        char text[TEXT_SIZE];
        bool is_there = expected->bodies[id].kind != ABSENT;
        if (is_there) {
            write_body(text, id, expected->bodies[id]);
        } else {
            (void)sprintf(text, "{\"id\":%zu,", id);
        }
        if ((memmem(answer->body.data, answer->body.size, text, strlen(text)) != NULL) !=
            is_there) {
            return false;
        }
    }
    return true;
}

/* Finds the oldest world that the file shows. The disk can never go back behind that one. */
static void check_file(story *self, const char *path) {
    direct other;
    fault error;
    REQUIRE(direct_open(&other, path, &error), "step %d: %s", self->step, error.detail);
    ck_assert_uint_eq(direct_line(&other, "GET /v1/bodies"), 200);
    while (self->first <= self->last && !reply_shows(&other.answer, &self->worlds[self->first])) {
        self->first++;
    }
    REQUIRE(self->first <= self->last, "step %d: the disk has the world of no tick: %.*s",
            self->step, (int)other.answer.body.size, other.answer.body.data);
    direct_close(&other);
}

static void heal(void) {
    disk_heal();
    disk_fail_after(-1, DISK_FILLS);
}

/* A backup is what a crash would leave, and is not torn by a save that comes meanwhile. */
static void check_backup(story *self) {
    char path[CHILD_PATH_SIZE];
    char chunk[4096];
    fault error;
    heal();
    int backup = store_backup(self->api.call.store, &error);
    (void)snprintf(path, sizeof path, "%s/copy.db", self->place.folder);
    FILE *copy = fopen(path, "wbe");
    REQUIRE(backup >= 0 && copy != NULL, "%s", error.detail);
    for (ssize_t size = 0, at = 0; (size = pread(backup, chunk, sizeof chunk, at)) > 0;
         at += size) {
        ck_assert_uint_eq(fwrite(chunk, (size_t)size, 1, copy), 1);
    }
    ck_assert(fclose(copy) == 0 && close(backup) == 0);
    store_backup_end(self->api.call.store);
    check_file(self, path);
}

static void take_step(story *self) {
    size_t choice = rng_below(&self->random, 20);
    if (choice < 8) {
        tick(self);
    } else if (choice < 13) {
        write_one(self);
    } else if (choice < 16) {
        make_or_drop_source(self);
    } else if (choice < 18) {
        check_backup(self);
    } else if (choice < 19) {
        heal();
    } else {
        disk_fail_after(0, DISK_FILLS);
    }
    ck_assert_uint_eq(direct_line(&self->api, "GET /v1/bodies"), 200);
    REQUIRE(reply_shows(&self->api.answer, &self->worlds[self->last]), "step %d: memory differs",
            self->step);
}

START_TEST(the_disk_has_the_world_of_one_tick) {
    static story self;
    fault error;
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr)); /* each failure is logged */
    if (access("/dev/shm", W_OK) == 0) {
        setenv("TMPDIR", "/dev/shm", 0);
    }
    self = (story){.random = rng_stream(_i), .has_source = {[SPHERE] = true, [BOX] = true}};
    disk_install();
    child_prepare(&self.place);
    REQUIRE(direct_open(&self.api, self.place.db, &error), "%s", error.detail);
    ck_assert_uint_eq(direct_line(&self.api, "POST /v1/tick"), 200); /* reserves tick numbers */
    for (self.step = 1; self.step <= STEPS; self.step++) {
        take_step(&self);
    }
    heal();
    direct_close(&self.api);
    self.first = self.last;
    check_file(&self, self.place.db);
    child_remove(&self.place);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_disk_has_the_world_of_one_tick, 0, 16);
}
