"""Getting data into PostgreSQL and out of it, and starts that must fail."""

import shutil
import subprocess
from pathlib import Path

from support import FIXTURES, ClusterCase, call, contents, etag, local_cluster, psql, send


class Data(ClusterCase):
    def fixture(self, name):
        return str(shutil.copy(FIXTURES / name, self.folder))

    def test_a_copy_has_everything_or_nothing(self):
        for number in (1, 2, 3, 4):
            psql(self.postgres.url(), "-c", f"CREATE DATABASE copy{number}")
            url, file = self.postgres.url(f"copy{number}"), self.fixture(f"format-{number}.db")
            command = "--db", url, "--copy-from", file
            node = self.node(database=url)
            self.assertEqual(call(node, "GET", "/v1/sets")["sets"], [])
            self.assertIn("stop the nodes first", self.run_binary(*command)[1])
            self.assertEqual(call(node, "GET", "/v1/worlds")["worlds"], [])
            node.stop()
            self.assertEqual(self.run_binary(*command)[0], 0)
            self.assertIn("is there already", self.run_binary(*command)[1])
            self.assertEqual(Path(file).read_bytes(), (FIXTURES / Path(file).name).read_bytes())
            node.start()
            self.assertEqual(contents(node), contents(self.node(database=file)))
            self.assertIn("another server", self.run_binary(*command)[1])

    def test_a_large_copy(self):
        file = str(self.folder / "large.db")
        single = self.node("--sync=normal", database=file)
        for i in range(150):
            call(single, "POST", f"/v1/sets/s{i}/points", [[i, 1], [2, 3]])
        call(single, "POST", "/v1/sets/large/points", [[i, i % 7, 1] for i in range(600000)])
        expected = contents(single)
        single.stop()
        self.assertEqual(self.run_binary("--db", self.postgres.url(), "--copy-from", file),
                         (0, "copied 151 sets with 600300 points, and 0 bodies\n"))
        self.assertEqual(contents(self.node()), expected)

    def test_pg_dump_is_the_backup(self):
        node = self.node("--lease=1")
        call(node, "POST", "/v1/sets/a/points", [[1, 2], [3, 5]])
        self.assertIn("pg_dump", send(node, "GET", "/backup").body["detail"])
        dump = self.folder / "backup.sql"
        subprocess.run([local_cluster.program("pg_dump"), "--schema", "eigenbox", "-f", dump,
                        self.postgres.url()], check=True)
        psql(self.postgres.url(), "-c", "CREATE DATABASE restored")
        psql(self.postgres.url("restored"), "-f", dump)
        restored = self.node("--lease=1", database=self.postgres.url("restored"))
        self.assertEqual(contents(restored), contents(node))
        self.assertNotIn("lost its leases", node.log.read_text())
        # Each database now takes the set to version 2, with different points.
        call(node, "POST", "/v1/sets/a/points", [[4, 4]])
        call(restored, "POST", "/v1/sets/a/points", [[5, 5]])
        self.assertNotEqual(etag(restored, "/v1/sets/a"), etag(node, "/v1/sets/a"))

    def test_refusals_name_the_cause_and_never_the_password(self):
        url = self.postgres.url()
        node = self.node(f"--db={url}")
        command_line = Path(f"/proc/{node.process.pid}/cmdline").read_text()
        self.assertNotIn(self.postgres.password, command_line + node.log.read_text())
        call(node, "POST", "/v1/worlds/hurt/sets/a/points", [[1]])
        node.stop()
        self.sql("DELETE FROM records")
        node.start()
        self.assertIn("damaged", send(node, "GET", "/v1/worlds/hurt/sets").body["detail"])
        call(node, "POST", "/v1/sets/a/points", [[1]])
        self.sql("UPDATE format SET version = 99")
        for flags, words in [
            ([f"--db={url}"], "format version 99"),
            ([f"--db={url}/missing"], "does not exist"),
            ([f"--db={url.replace('@', 'x@')}"], "password authentication failed"),
            ([f"--db={url.replace('@', '%@')}"], "percent-encoded"),
            ([f"--db={url.replace('@', '/rest@')}"], "percent-encoded"),
            ([f"--db={url.replace('eigenbox:', 'eigenbox:a@')}"], "percent-encoded"),
            ([f"--db={self.postgres.url(port=local_cluster.free_port())}"], "out of reach"),
            ([f"--db={url.replace('postgres:', 'mysql:')}"], "postgres://"),
            ([f"--db={url}", f"--copy-from={self.folder}/none.db"], "No such file"),
        ]:
            code, output = self.run_binary("--listen=127.0.0.1:0", *flags)
            self.assertEqual(code, 1)
            self.assertIn(words, output)
