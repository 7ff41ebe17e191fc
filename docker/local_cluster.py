"""What compose.cluster.yaml runs, as processes on loopback with their files in a scratch folder.

Usage: local_cluster.py EIGENBOX [PORT]
"""

import contextlib
import glob
import http.client
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

HAPROXY_CONFIG = Path(__file__).with_name("haproxy.cfg")
# Few enough for a limit of 1,024 open files.
PROXY_CONNECTIONS = 400


def program(name: str) -> str:
    """Finds a program of PostgreSQL or HAProxy, which Debian keeps off the PATH."""
    found = sorted(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"), reverse=True)
    found += glob.glob(f"/usr/sbin/{name}")
    return found[0] if found else shutil.which(name) or sys.exit(f"{name} is not installed")


def free_port() -> int:
    """Picks a port below the ephemeral range, so that no client takes it during a restart."""
    while True:
        port = 20000 + secrets.randbelow(12000)
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def answers(port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=2)) as link:
        with contextlib.suppress(OSError, http.client.HTTPException):
            link.request("GET", "/readyz")
            return link.getresponse().status == 200
    return False


class Service:
    """A server that can be stopped, and started again on the same port."""

    stop_signal = signal.SIGTERM

    def __init__(self, folder: Path, name: str, port: int = 0) -> None:
        self.port = port or free_port()
        self.log = folder / f"{name}.log"
        self.process: subprocess.Popen[bytes] | None = None

    def launch(self, command: list[str], is_ready: Callable[[], bool], **options: Any) -> None:
        # The process gets a session of its own, so that Ctrl-C leaves the order of stopping to us.
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=log, start_new_session=True, **options)
        deadline = time.monotonic() + 60
        while not is_ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{self.log.read_text()}")
            time.sleep(0.02)

    def signal(self, number: int) -> None:
        assert self.process is not None
        self.process.send_signal(number)

    def stop(self, number: int = 0) -> int:
        """Returns the exit code."""
        if self.process is None:
            return 0
        self.signal(number or self.stop_signal)
        self.signal(signal.SIGCONT)
        code = self.process.wait()
        self.process = None
        return code


class Postgres(Service):
    stop_signal = signal.SIGINT  # does not wait for its clients

    def __init__(self, folder: Path, name: str = "postgres") -> None:
        super().__init__(folder, name)
        self.data = folder / name
        self.password = secrets.token_hex(16)
        self.data.mkdir(mode=0o700)
        # PostgreSQL refuses to run as root.
        self.owner: dict[str, Any] = {"cwd": "/"}
        if os.getuid() == 0:
            self.owner |= {"user": "nobody", "group": "nogroup", "extra_groups": []}
            shutil.chown(self.data, "nobody")
            folder.chmod(0o711)

    def create(self) -> None:
        secret = self.data.with_suffix(".password")
        secret.touch(0o600)
        secret.write_text(self.password)
        shutil.chown(secret, self.data.stat().st_uid)
        subprocess.run(
            [program("initdb"), "-D", self.data, "-U", "eigenbox", "-E", "UTF8", "--no-locale",
             "--no-sync", "--auth=scram-sha-256", f"--pwfile={secret}"],
            stdout=subprocess.DEVNULL, check=True, **self.owner)

    def copy(self, original: "Postgres") -> None:
        """Takes the files of a stopped PostgreSQL, which is much faster than create()."""
        self.password = original.password
        subprocess.run(["cp", "-aT", original.data, self.data], check=True)

    def url(self, database: str = "postgres", port: int = 0) -> str:
        return f"postgres://eigenbox:{self.password}@127.0.0.1:{port or self.port}/{database}"

    def start(self) -> None:
        probe = [program("pg_isready"), "-q", "-d", self.url()]
        self.launch(
            [program("postgres"), "-D", str(self.data), "-p", str(self.port), "-h", "127.0.0.1",
             "-k", ""], lambda: subprocess.run(probe).returncode == 0, **self.owner)


class Node(Service):
    def __init__(self, folder: Path, name: str, command: list[str], database: str) -> None:
        super().__init__(folder, name)
        self.command = command
        self.database = database

    def start(self) -> None:
        self.launch([*self.command, f"--listen=127.0.0.1:{self.port}"], lambda: answers(self.port),
                    env=os.environ | {"EIGENBOX_DB": self.database})


class Proxy(Service):
    def start(self, nodes: list[Node], config: Path = HAPROXY_CONFIG) -> None:
        settings = {f"NODE{i + 1}": f"127.0.0.1:{node.port}" for i, node in enumerate(nodes)}
        settings["PROXY_LISTEN"] = f"127.0.0.1:{self.port}"
        # The other 50 connections are left for the proxy's health checks.
        settings["PROXY_CLIENTS"] = str(PROXY_CONNECTIONS - 50)
        self.launch([program("haproxy"), "-db", "-n", str(PROXY_CONNECTIONS), "-f", str(config)],
                    lambda: answers(self.port), env=settings)


@contextlib.contextmanager
def scratch_postgres(original: Postgres | None = None) -> Iterator[tuple[Path, Postgres]]:
    with tempfile.TemporaryDirectory(prefix="eigenbox-") as name:
        postgres = Postgres(Path(name))
        try:
            if original is None:
                postgres.create()
            else:
                postgres.copy(original)
            postgres.start()
            yield Path(name), postgres
        finally:
            postgres.stop()


def main() -> None:
    if len(sys.argv) not in (2, 3) or not all(word.isdigit() for word in sys.argv[2:]):
        sys.exit("Usage: ./run cluster [PORT]")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    port = int(sys.argv[2]) if len(sys.argv) == 3 else 8080
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", port)) == 0:
            sys.exit(f"Port {port} is taken; give another: ./run cluster PORT")
    with (contextlib.suppress(KeyboardInterrupt), scratch_postgres() as (folder, postgres),
          contextlib.ExitStack() as running):
        command = [sys.argv[1], "--max-memory=20%"]
        nodes = [Node(folder, f"node{i}", command, postgres.url()) for i in (1, 2, 3)]
        for node in nodes:
            running.callback(node.stop)
            node.start()
        proxy = Proxy(folder, "haproxy", port)
        running.callback(proxy.stop)
        proxy.start(nodes)
        print(f"listening on http://127.0.0.1:{proxy.port}")
        for node in nodes:
            assert node.process is not None
            print(f"  a node is on port {node.port}, as process {node.process.pid}")
        print(f"  PostgreSQL is at {postgres.url()}\n  the logs are in {folder}")
        print("Ctrl-C ends it; nothing is kept.", flush=True)
        while True:
            signal.pause()


if __name__ == "__main__":
    main()
