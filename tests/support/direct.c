#include "support/direct.h"

#include <stdio.h>
#include <stdlib.h>

#include "service/metrics.h"

enum { LINE_SIZE = 1024 };

static void wake(store_call *call) {
    sem_post(&((direct *)call)->decided);
}

bool direct_open(direct *api, const char *location, fault *error) {
    store_options options = {location, .sync_full = true, .history = 4};
    *api = (direct){.call.on_verdict = wake, .shared.max_body = 1 << 18};
    sem_init(&api->decided, 0, 0);
    api->shared.counts = metrics_create();
    api->call.store = api->shared.counts != NULL ? store_open(&options, error) : NULL;
    if (api->call.store == NULL) {
        metrics_destroy(api->shared.counts);
    }
    return api->call.store != NULL;
}

void direct_close(direct *api) {
    reply_reset(&api->answer);
    store_close(api->call.store);
    metrics_destroy(api->shared.counts);
    sem_destroy(&api->decided);
}

/* Puts all pieces of a streamed reply into its body. */
static void gather_stream(reply *answer) {
    buffer piece = {0};
    stream_state state = answer->stream != NULL ? STREAM_GOES_ON : STREAM_ENDED;
    while (state == STREAM_GOES_ON) {
        piece.size = 0;
        state = answer->stream->next_piece(answer->stream, &piece);
        buffer_add(&answer->body, piece.data, piece.size);
    }
    answer->body.failed |= state == STREAM_BROKEN;
    buffer_free(&piece);
}

unsigned direct_send(direct *api, request incoming) {
    store_call *call = &api->call;
    fault failure;
    incoming.service = &api->shared;
    incoming.role = ROLE_WRITER;
    call->failure = &failure;
    call->priority = WORK_SMALL;
    for (call->may_wait = false;; call->may_wait = true) {
        reply_reset(&api->answer);
        store_call_begin(call);
        if (!routes_handle(&incoming, call, &api->answer) && !call->may_wait) {
            continue;
        }
        if (!store_call_end(call)) {
            while (sem_wait(&api->decided) != 0) {
            }
        }
        if (call->verdict == CALL_FAILED) {
            reply_problem(&api->answer, &failure);
        }
        if (call->verdict == CALL_FAILED || call->verdict == CALL_STANDS) {
            store_leave_world(call);
            gather_stream(&api->answer);
            call->failure = NULL;
            return api->answer.status;
        }
    }
}

unsigned direct_line(direct *api, const char *line) {
    char method[8];
    char target[LINE_SIZE];
    _Alignas(double) char body[LINE_SIZE] = "";
    if (sscanf(line, "%7s %1023s %1023[^\a]", method, target, body) < 2) {
        abort();
    }
    for (char *quote = strchr(body, '\''); quote != NULL; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    return direct_send(
        api,
        (request){.method = method, .target = target, .body = body, .body_size = strlen(body)});
}

uint64_t direct_state(direct *api) {
    static const char *const lines[] = {"GET /v1/worlds",
                                        "GET /v1/sets",
                                        "GET /v1/worlds/w/sets",
                                        "GET /v1/sets/a/points",
                                        "GET /v1/sets/a/box",
                                        "GET /v1/sets/b/points",
                                        "GET /v1/sets/both/points",
                                        "GET /v1/sets/sums/components",
                                        "GET /v1/worlds/w/sets/a/points",
                                        "GET /v1/meshes",
                                        "GET /v1/meshes/m?geometry=true",
                                        "GET /v1/worlds/w/meshes",
                                        "GET /v1/bodies/5",
                                        "GET /v1/bodies/6",
                                        "GET /v1/bodies/7",
                                        "GET /v1/bodies",
                                        "GET /v1/bodies/1"};
    uint64_t hash = 0;
    for (size_t i = 0; i < sizeof lines / sizeof lines[0]; i++) {
        hash += direct_line(api, lines[i]);
        for (size_t at = 0; at < api->answer.body.size; at++) {
            hash = (hash ^ (unsigned char)api->answer.body.data[at]) * UINT64_C(0x100000001B3);
        }
    }
    return hash;
}

// clang-format off
const char *const DIRECT_TOUR[] = {
    "POST /v1/sets/a/points?return=box [[0,0,0],[4,0,0],[0,2,0],[4,2,0],[0,0,1],[4,2,1],[1,1,1]]",
    "POST /v1/sets {'name':'b','dim':3,'window':6,'cell_size':0.5}",
    "POST /v1/sets {'name':'sums','keep_points':false}",
    "POST /v1/sets/b/points?skip_invalid=true x,y,z,id\n1,2,3,7\n2,0,1,8\n5,5,2,9\n0,1,7,3\n?,1,1,1\n",
    "POST /v1/sets/sums/points [[1,2,3],[4,5,7],[0,0,1]]",
    "POST /v1/sets/sums/points/delete [[1,2,3]]",
    "POST /v1/worlds/w/sets/a/points?return=components [[1,2,3,4,5],[0,1,0,1,9],[3,3,1,0,0]]",
    "PUT /v1/meshes/m {'vertices':[[4,1,0],[1,1,0],[1,3,0],[0,3,0],[0,0,0],[4,0,0],[4,0,2]],"
        "'faces':[[0,1,2,3,4,5],[4,5,6]]}",
    "POST /v1/bodies {'bodies':[{'id':4,'radius':1,'half_height':2},{'id':5,'mesh':'m'},"
        "{'id':6,'set':'a','shape':'hull'},{'id':7,'set':'b','shape':'points','radius':0.5}]}",
    "POST /v1/bodies {'bodies':[{'id':1,'set':'a','fit':'min_volume','view':{'range':9}},"
        "{'id':2,'half_extents':[1,1,1],'static':true},{'id':3,'set':'b','rotation':[1,0,0,1]}]}",
    "POST /v1/sets/a/points {'ids':[6,20],'points':[[1,1,3],[-1,0,0]]}",
    "GET /v1/sets/a/box?fit=hull_volume&method=egp",
    "GET /v1/sets/a/components?over=hull_boundary",
    "GET /v1/sets/a/hull",
    "GET /v1/sets/b/grid",
    "GET /v1/sets/b",
    "GET /v1/sets?limit=2&after=a",
    "GET /v1/sets/a/points?format=csv",
    "GET /v1/sets/a/points?format=npy",
    "GET /v1/sets/a/box?format=ply",
    "GET /v1/sets/a/hull?format=obj",
    "POST /v1/sets/a/project {'x':[1,2],'y':[3,4],'z':[5,6],'label':['a','b']}",
    "POST /v1/sets/a/project?format=f32&row=4&columns=3,2,1 AAAABBBBCCCCDDDD",
    "POST /v1/sets/a/project?k=2 [[1,2,3]]",
    "POST /v1/box?fit=world [[1,2,3],[4,0,1],[0,0,2]]",
    "POST /v1/box?group_by=k&fit=edges x,y,k\n1,2,7.0\n4,0,7.0\n0,0,2.0\n3,3,7.0\n",
    "GET /v1/sets/a/box?up=z&trim=0.25&near=0,0,1,0",
    "POST /v1/sets/a/query?up=z {'queries':[{'nearest':{'point':[0,0,0],'k':3}},"
        "{'sphere':{'center':[0,0,0],'radius':1},'outside':true,'return':['box','components']},"
        "{'box':{'center':[0,0,0],'half_extents':[3,3,3],'rotation':[0,0,1,2]},'return':['points']}]}",
    "POST /v1/worlds/w/sets/a/query {'queries':[{'planes':[[1,0,0,0,0,-1]],'return':['ids','box']}]}",
    "GET /v1/sets/a/normals?k=4&toward=0,0,9&limit=1&after=0",
    "GET /v1/sets/a/normals?k=5&format=ply",
    "GET /v1/sets/a/planes?tolerance=0.1&min_points=3&limit=2&ids=true",
    "GET /v1/sets/a/objects?gap=3&min_points=1&ground=0.1&fit=edges&ids=true",
    "POST /v1/merge {'sets':['a','b'],'into':'both'}",
    "POST /v1/merge {'sets':['a','b'],'box':true,'over':'hull_volume'}",
    "POST /v1/merge {'bodies':[1,3]}",
    "POST /v1/mesh/components {'vertices':[[0,0,0],[1,0,0],[0,1,0],[0,0,1]],"
        "'faces':[[0,2,1],[0,1,3],[1,2,3],[2,0,3]]}",
    "POST /v1/tick {'swept':true,'poses':[{'id':3,'position':[0,0,0]}],"
        "'queries':[{'ray':{'origin':[-9,0,0],'direction':[1,0,0]}}]}",
    "POST /v1/query {'queries':[{'nearest':{'point':[0,0,0],'k':2}},{'planes':[[1,0,0,0]]},"
        "{'sphere':{'center':[0,0,0],'radius':2}},{'box':{'center':[0,0,0],'half_extents':[1,1,1]}}]}",
    "GET /v1/pairs",
    "PUT /v1/meshes/m v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    "PUT /v1/worlds/w/meshes/m OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    "GET /v1/meshes?limit=1",
    "GET /v1/meshes/m?geometry=true",
    /* This tick leaves the bodies as they were, since a loss of power may undo it. */
    "POST /v1/tick {'remove':[4,5],'add':[{'id':4,'radius':1,'half_height':2},{'id':5,'mesh':'m'},"
        "{'id':6,'set':'a','shape':'hull'}]}",
    "GET /v1/frame?limit=2",
    "GET /v1/sets/a/points?sample=3",
    "GET /viewer/icon.svg",
    "GET /v1/events",
    "GET /v1/bodies?limit=2",
    "GET /v1/bodies/3",
    "PATCH /v1/sets/b {'window':3}",
    "DELETE /v1/sets/a/points?ids=0,20",
    "POST /v1/sets/both/points/delete {'within':{'min':[0,0,0],'max':[2,2,2]}}",
    "POST /v1/sets/both/points/delete {'sphere':{'center':[4,1,0],'radius':3},'outside':true}",
    "DELETE /v1/bodies/3",
    "POST /v1/bodies/delete {'ids':[2,5,7]}",
    "DELETE /v1/meshes/m",
    "DELETE /v1/sets/b",
    "DELETE /v1/sets/both/points {'all':true}",
    "DELETE /v1/worlds/w",
    "GET /v1/worlds",
    "GET /backup",
    "GET /metrics",
    "GET /healthz",
    NULL};
// clang-format on
