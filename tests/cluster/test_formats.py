"""Every released format opens whole, older ones are upgraded safely, and newer ones refused."""

import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

from support import (FIXTURES, ROOT, ClusterCase, call, contents, etag, local_cluster, psql, send,
                     until)

LATEST = "3"
BRICK = "/v1/sets/brick"
BRICK_SERIAL = 2089093399822412172
# Holds an upgrade at its first CREATE TABLE, for as long as the table `pause` has a row. By then
# the script for format 2 has changed `sets` and `format`.
PAUSE_UPGRADES = """
CREATE TABLE public.pause AS SELECT 1 AS one;
CREATE FUNCTION public.wait() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
  WHILE EXISTS (SELECT FROM public.pause) LOOP
    PERFORM pg_sleep(0.02);
  END LOOP;
END $$;
CREATE EVENT TRIGGER wait ON ddl_command_end WHEN TAG IN ('CREATE TABLE')
  EXECUTE FUNCTION public.wait()"""
NODE_SESSIONS = "FROM pg_stat_activity WHERE application_name LIKE 'eigenbox %'"


class Formats(ClusterCase):
    def database(self, name, version=None):
        """Returns the URL of a new database, which is empty or has the fixture of that version."""
        psql(self.postgres.url(), "-c", f"CREATE DATABASE {name}")
        if version:
            psql(self.postgres.url(name), "-f", FIXTURES / f"postgres-{version}.sql")
        return self.postgres.url(name)

    def load(self, version):
        psql(self.postgres.url(), "-f", FIXTURES / f"postgres-{version}.sql")

    @staticmethod
    def dump(url, *flags):
        text = subprocess.check_output(
            [local_cluster.program("pg_dump"), "--schema", "eigenbox", *flags, url], text=True)
        # The lines about \restrict hold a random key.
        return [line for line in text.splitlines() if "restrict " not in line]

    def assert_has_the_fixture(self, node):
        single = self.node(database=shutil.copy(FIXTURES / "format-2.db", self.folder))
        for world in call(single, "GET", "/v1/worlds")["worlds"]:
            call(single, "POST", f"/v1/worlds/{quote(world['name'])}/tick", {})
        self.assertEqual(contents(node), contents(single))
        self.assertEqual(etag(node, BRICK), f'"{BRICK_SERIAL}-1"')

    def test_every_script_has_a_fixture(self):
        scripts = (ROOT / "server/storage/postgres").glob("postgres_format_*.sql")
        self.assertEqual({path.stem.split("_")[-1] for path in scripts},
                         {path.stem.split("-")[-1] for path in FIXTURES.glob("postgres-*.sql")})

    def test_format_1_opens_whole(self):
        self.load(1)
        self.assert_has_the_fixture(self.node("--lease=1"))
        self.assertEqual(self.sql("SELECT version FROM format"), LATEST)

    def test_format_2_opens_whole(self):
        self.load(2)
        stamp = self.sql("SELECT stamp FROM sets WHERE world = 'later'")
        node = self.node("--lease=1")
        path = "/v1/worlds/later/sets/stamped/points"
        self.assertEqual(call(node, "GET", path)["points"], [[1, 2], [3, 4]])
        self.assertEqual(etag(node, path), f'"{stamp}-2"')
        call(node, "DELETE", "/v1/worlds/later")
        self.assert_has_the_fixture(node)
        until(lambda: self.sql("SELECT DISTINCT world = 'default' FROM records") == "t")

    def test_format_3_opens_whole(self) -> None:
        self.load(3)
        node = self.node("--lease=1")
        single = self.node(database=shutil.copy(FIXTURES / "format-4.db", self.folder))
        for leaf in ("bodies", "meshes", "meshes/floor?geometry=true"):
            self.assertEqual(call(node, "GET", f"/v1/worlds/shapes/{leaf}"),
                             call(single, "GET", f"/v1/{leaf}"))
        path = "/v1/worlds/bare/meshes/triangle?geometry=true"
        self.assertEqual(call(node, "GET", path), call(single, "GET", path))
        for world in ("later", "shapes", "bare"):
            call(node, "DELETE", f"/v1/worlds/{world}")
        self.assertEqual(self.sql("SELECT count(*) FROM meshes"), "0")
        self.assert_has_the_fixture(node)

    def test_a_node_of_an_earlier_format_gets_only_the_worlds_that_it_can_read(self) -> None:
        self.load(3)
        node = self.node()
        call(node, "POST", "/v1/worlds/round/bodies", {"id": 1, "radius": 1})
        self.sql("INSERT INTO nodes VALUES (7, now() + '1 hour', timeline())")
        # Such a node asks for a world like this. One of these worlds has an owner.
        for world in ("shapes", "bare", "round"):
            self.assertEqual(self.sql(f"""
                CREATE FUNCTION pg_temp.try() RETURNS text LANGUAGE plpgsql AS $$ BEGIN
                  RETURN claim('{world}', 7);
                EXCEPTION WHEN raise_exception THEN RETURN SQLERRM; END $$;
                SELECT pg_temp.try() LIKE '%need a node of a newer release'"""), "t")
        self.assertEqual(self.sql("SELECT count(*) FROM leases WHERE 7 IN (node, heir)"), "0")
        self.assertEqual(self.sql("SELECT claim('default', 7) > 0"), "t")

    def test_nodes_that_start_together_make_the_same_schema_from_any_format(self):
        expected = self.dump(self.database("expected", LATEST), "--schema-only")
        for url in (self.database("empty"), self.database("one", 1), self.database("two", 2)):
            nodes = [self.node(database=url, started=False) for _ in range(4)]
            with ThreadPoolExecutor(len(nodes)) as pool:
                list(pool.map(local_cluster.Node.start, nodes))
            self.assertEqual(self.dump(url, "--schema-only"), expected)
            self.assertEqual(psql(url, "-c", "SELECT version FROM eigenbox.format"), LATEST)

    def test_an_upgrade_that_fails_changes_nothing(self):
        for url in (self.database("empty"), self.database("older", 1)):
            # The script for format 2 makes a table of this name, near its end.
            psql(url, "-c", "SET client_min_messages = error; CREATE SCHEMA IF NOT EXISTS eigenbox;"
                            " CREATE TABLE eigenbox.unswept ()")
            before = self.dump(url)
            code, output = self.run_binary("--listen=127.0.0.1:0", f"--db={url}")
            self.assertEqual(code, 1)
            self.assertIn("already exists", output)
            self.assertEqual(self.dump(url), before)

    def begin_paused_upgrade(self):
        """Returns a node that is halfway through upgrading the database, and stays there."""
        self.sql(PAUSE_UPGRADES)
        node = self.node("--lease=1", started=False)
        node.launch([*node.command, "--listen=127.0.0.1:0", f"--db={node.database}"],
                    lambda: self.sql(f"SELECT pid {NODE_SESSIONS} AND wait_event = 'PgSleep'"))
        return node

    def test_an_upgrade_that_a_crash_of_postgres_interrupts_changes_nothing(self):
        self.load(1)
        before = self.dump(self.postgres.url())
        node = self.begin_paused_upgrade()
        self.postgres.stop(signal.SIGQUIT)
        node.process.wait(60)
        self.assertEqual(node.stop(), 1)
        self.postgres.start()
        self.assertEqual(self.dump(self.postgres.url()), before)
        self.sql("DELETE FROM public.pause")
        node.start()
        self.assert_has_the_fixture(node)

    def test_an_upgrade_whose_node_is_killed_happens_whole_or_not_at_all(self):
        """PostgreSQL already has all the statements, so it may finish them without the node."""
        self.load(1)
        old = self.dump(self.postgres.url(), "--schema-only"), "1"
        new = self.dump(self.database("expected", LATEST), "--schema-only"), LATEST
        node = self.begin_paused_upgrade()
        node.stop(signal.SIGKILL)
        self.sql("DELETE FROM public.pause")
        until(lambda: self.sql(f"SELECT count(*) {NODE_SESSIONS}") == "0")
        schema = self.dump(self.postgres.url(), "--schema-only")
        self.assertIn((schema, self.sql("SELECT version FROM format")), [old, new])
        node.start()
        self.assert_has_the_fixture(node)

    def test_a_newer_format_is_refused_and_left_as_it_is(self):
        self.load(2)
        self.sql("UPDATE format SET version = 99")
        before = self.dump(self.postgres.url())
        file = shutil.copy(FIXTURES / "format-1.db", self.folder)
        for flag in ("--listen=127.0.0.1:0", f"--copy-from={file}"):
            code, output = self.run_binary(f"--db={self.postgres.url()}", flag)
            self.assertEqual(code, 1)
            self.assertIn("format version 99", output)
            self.assertEqual(self.dump(self.postgres.url()), before)

    def test_running_nodes_go_on_serving_after_a_later_release_has_upgraded(self):
        first, second = self.node(), self.node()
        call(first, "POST", f"{BRICK}/points", [[1]])
        self.sql("ALTER TABLE sets ADD COLUMN later int8; UPDATE format SET version = 99")
        self.assertEqual(call(first, "POST", f"{BRICK}/points", [[2]])["count"], 2)
        self.assertEqual(call(second, "POST", f"{BRICK}/points", [[3]])["count"], 3)

    def test_an_upgrade_waits_for_a_long_transaction_and_lets_writes_pass(self):
        self.load(1)
        node = self.node(started=False)
        with ThreadPoolExecutor() as pool, self.locked("sets", "ACCESS SHARE"):
            start = pool.submit(node.start)
            until(self.is_anyone_blocked)
            self.sql("SET lock_timeout = '20 s'; UPDATE sets SET count = count")
            self.assertEqual(self.sql("SELECT version FROM format"), "1")
        start.result()
        self.assertEqual(call(node, "GET", BRICK)["count"], 8)

    def test_an_upgrade_ousts_a_frozen_node_that_is_in_its_way(self):
        self.load(1)
        self.sql("INSERT INTO nodes VALUES (7, now(), timeline())")
        with self.locked("sets", "ROW EXCLUSIVE", name="eigenbox 7"):
            self.assertEqual(call(self.node(), "GET", BRICK)["count"], 8)

    def test_a_write_by_a_node_of_format_1_keeps_the_etag_which_that_node_has_sent(self):
        self.load(1)
        node = self.node("--lease=1")
        call(node, "POST", f"{BRICK}/points", [[0, 0, 0]])
        self.assertNotIn(str(BRICK_SERIAL), etag(node, BRICK))
        node.stop(signal.SIGKILL)
        # A node of format 1 writes like this, since it does not know of the stamp.
        self.sql("UPDATE sets SET version = version + 1")
        node.start()
        self.assertEqual(send(node, "GET", BRICK).headers["ETag"], f'"{BRICK_SERIAL}-3"')
