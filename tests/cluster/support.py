"""What the cluster's tests share: a PostgreSQL for each test, nodes on it, and an HTTP client."""

import atexit
import contextlib
import functools
import http.client
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from collections import namedtuple
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/fixtures"
BINARY = os.environ.get("EIGENBOX_BINARY", str(ROOT / "build/test/eigenbox"))
sys.path.insert(0, str(ROOT / "docker"))
import local_cluster  # noqa: E402

Reply = namedtuple("Reply", "status body headers")
NO_REPLY = Reply(0, {}, {})


def begin(service, method, path, body=None, headers=None):
    """Sends a request, and returns the connection from which finish() reads the reply."""
    link = http.client.HTTPConnection("127.0.0.1", service.port, timeout=90)
    if body is not None and not isinstance(body, bytes):
        body = json.dumps(body)
    link.request(method, path, body, headers or {})
    return link


def finish(link):
    with contextlib.closing(link):
        reply = link.getresponse()
        text = reply.read()
    is_json = "json" in reply.headers.get("Content-Type", "")
    return Reply(reply.status, json.loads(text) if is_json else {}, reply.headers)


def send(*request):
    """Returns the reply, or NO_REPLY if the connection fails."""
    try:
        return finish(begin(*request))
    except (OSError, http.client.HTTPException):
        return NO_REPLY


def call(*request):
    """Returns the body of a reply that must be a success."""
    reply = send(*request)
    assert 200 <= reply.status < 300, (request[1:3], reply[:2])
    return reply.body


def etag(node, path):
    reply = send(node, "GET", path)
    assert reply.status == 200, (path, reply[:2])
    return reply.headers["ETag"]


def contents(node):
    """Returns all that a client can read of the node's worlds, by path, for comparing two nodes."""
    found = {"": call(node, "GET", "/v1/worlds")}
    for world in found[""]["worlds"]:
        prefix = f"/v1/worlds/{quote(world['name'])}"
        paths = [f"{prefix}/sets", f"{prefix}/bodies", f"{prefix}/frame"]
        paths += [f"{prefix}/meshes/{item['name']}?geometry=true"
                  for item in call(node, "GET", f"{prefix}/meshes")["meshes"]]
        for item in call(node, "GET", paths[0])["sets"]:
            paths += [f"{prefix}/sets/{item['name']}/{leaf}"
                      for leaf in ("points", "components", "box")]
        for path in paths:
            reply = send(node, "GET", path)
            found[path] = reply.status, reply.body, reply.headers["ETag"]
    return found


def metric(node, name):
    with contextlib.closing(begin(node, "GET", "/metrics")) as link:
        return float(link.getresponse().read().decode().split(f"\neigenbox_{name} ")[1].split()[0])


def until(condition):
    """Waits for the condition to hold. The time limit is only there to end a test that hangs."""
    deadline = time.monotonic() + 90
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def psql(url, *arguments):
    command = [local_cluster.program("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", "-d", url]
    return subprocess.check_output([*command, *arguments], text=True).strip()


@functools.cache
def new_postgres():
    """A fresh PostgreSQL that each test copies, since initdb takes longer than many tests."""
    folder = tempfile.mkdtemp(prefix="eigenbox-")
    atexit.register(shutil.rmtree, folder)
    postgres = local_cluster.Postgres(Path(folder))
    postgres.create()
    return postgres


class ClusterCase(unittest.TestCase):
    def setUp(self):
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.folder, self.postgres = self.stack.enter_context(
            local_cluster.scratch_postgres(new_postgres()))
        self.nodes = []

    def node(self, *flags, database=None, started=True):
        """The node must stop cleanly at the test's end, so a sanitizer's finding fails the test."""
        node = local_cluster.Node(self.folder, f"node{len(self.nodes)}", [BINARY, *flags],
                                  database or self.postgres.url())
        self.nodes.append(node)
        self.stack.callback(lambda: self.assertEqual(node.stop(), 0, node.log.read_text()))
        if started:
            node.start()
        return node

    def proxy(self, nodes, config=local_cluster.HAPROXY_CONFIG):
        proxy = local_cluster.Proxy(self.folder, "haproxy")
        self.stack.callback(proxy.stop)
        proxy.start(nodes, config)
        return proxy

    def run_binary(self, *flags):
        done = subprocess.run([BINARY, *flags], capture_output=True, text=True, timeout=60)
        self.assertNotIn(self.postgres.password, done.stderr)
        return done.returncode, done.stdout + done.stderr

    def sql(self, text):
        return psql(self.postgres.url(), "-c", f"SET search_path = eigenbox; {text}")

    @contextlib.contextmanager
    def locked(self, table, mode="EXCLUSIVE", name="psql"):
        """Holds a lock on the table from a session of its own, as a slow transaction would."""
        command = [local_cluster.program("psql"), "-XAtq", "-d", self.postgres.url()]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                              env=os.environ | {"PGAPPNAME": name}) as session:
            print(f"BEGIN; LOCK eigenbox.{table} IN {mode} MODE; SELECT 1;", file=session.stdin,
                  flush=True)
            self.assertEqual(session.stdout.readline(), "1\n")
            yield

    def is_anyone_blocked(self):
        return self.sql("SELECT count(*) FROM pg_locks WHERE NOT granted") != "0"
