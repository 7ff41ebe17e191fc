"""Litter (records that no set claims) is deleted in small steps, for which no request waits."""

import signal
import struct

from support import ClusterCase, call, send, until

POINTS = "/v1/worlds/old/sets/a/points"
# Each deletion of a large record notes its transaction in a table, so a lock on that table stands
# for a disk on which such deletions take for ever.
WATCH = """
CREATE TABLE deletions (transaction xid8);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO deletions VALUES (pg_current_xact_id());
  RETURN OLD;
END $$;
CREATE TRIGGER note BEFORE DELETE ON records FOR EACH ROW WHEN (octet_length(OLD.bytes) > 10000)
  EXECUTE FUNCTION note()"""


def full_disk(event, condition):
    return f"""
        CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
        CREATE TRIGGER fail BEFORE {event} FOR EACH ROW WHEN ({condition})
            EXECUTE FUNCTION fail()"""


class Litter(ClusterCase):
    def setUp(self):
        super().setUp()
        self.first = self.node("--lease=1")
        call(self.first, "POST", POINTS, [[1]])
        self.sql(WATCH)

    def add_records(self, world, serial, first=1):
        """Adds a hundred large records, as an unfinished upload leaves them."""
        self.sql(f"INSERT INTO records SELECT '{world}', {serial}, {first} + i,"
                 " repeat('x', 20000)::bytea FROM generate_series(0, 99) AS i")

    def await_records(self, count):
        until(lambda: self.sql("SELECT count(*) FROM records") == str(count))

    def test_the_worlds_of_a_dead_node_do_not_wait_for_its_unfinished_uploads(self):
        second = self.node("--lease=1")
        self.first.signal(signal.SIGSTOP)
        self.sql("INSERT INTO leases SELECT name, node, epoch, timeline FROM leases,"
                 " unnest(ARRAY['new', 'never']) AS name")
        self.add_records("old", "(SELECT serial FROM sets)")
        self.add_records("new", 1)
        self.add_records("never", 1)
        with self.locked("deletions"):
            self.first.stop(signal.SIGKILL)
            self.assertEqual(call(second, "POST", POINTS, [[2]])["count"], 2)
            call(second, "POST", "/v1/worlds/new/sets/a/points", [[3]])
        self.await_records(3)
        self.assertEqual(self.sql("SELECT sum(count), max(count) FROM (SELECT count(*)"
                                  " FROM deletions GROUP BY transaction) AS steps"), "300|32")
        self.assertEqual(call(self.node(), "GET", POINTS)["points"], [[1], [2]])

    def test_a_world_is_dropped_without_waiting_for_its_records(self):
        self.add_records("old", 1)
        with self.locked("deletions"):
            call(self.first, "DELETE", "/v1/worlds/old")
            self.assertEqual(call(self.first, "POST", POINTS, [[2]])["count"], 1)
        self.await_records(1)

    def test_writes_do_not_wait_for_the_records_of_an_upload_that_has_failed(self):
        self.sql(full_disk("UPDATE ON sets", "NEW.count > 2"))
        self.add_records("old", "(SELECT serial FROM sets)", 1000)  # as if it were larger
        with self.locked("deletions"):
            upload = struct.pack("<600000d", *range(600000))
            self.assertEqual(send(self.first, "POST", f"{POINTS}?format=f64", upload).status, 507)
            self.assertEqual(call(self.first, "POST", POINTS, [[2]])["count"], 2)
        self.await_records(2)
        self.assertEqual(call(self.node(), "GET", POINTS)["points"], [[1], [2]])

    def test_a_world_is_dropped_on_a_full_disk(self):
        self.add_records("old", 1)
        self.sql(full_disk("INSERT OR UPDATE ON records", "true"))
        call(self.first, "DELETE", "/v1/worlds/old")
        self.assertEqual(self.sql("SELECT count(*) FROM records"), "0")

    def test_an_upload_under_way_is_not_taken_for_litter(self):
        self.add_records("old", "(SELECT serial FROM sets)")
        self.sql("INSERT INTO unswept (world) VALUES ('old')")
        until(lambda: self.sql("SELECT count(*) FROM unswept") == "0")
        self.assertEqual(self.sql("SELECT count(*) FROM records WHERE world = 'old'"), "101")
