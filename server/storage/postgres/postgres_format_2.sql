-- From format version 1 to 2: sets get a stamp, and no lease waits for a large deletion.
-- Nodes of the release before may still be running, so all their statements must go on working.
DO $migration$ BEGIN
IF (SELECT version FROM format) IS DISTINCT FROM 1 THEN
  RETURN;
END IF;
-- The writes of running nodes queue behind this lock, so we give up soon and try again.
SET LOCAL lock_timeout = 200;
ALTER TABLE sets ADD COLUMN stamp int8 NOT NULL DEFAULT 0;
UPDATE format SET version = 2;

-- A node of format 1 changes a set without drawing a new stamp, so the stamp in the row would
-- belong to other points. With a stamp of 0, the set has the ETag that the old node has sent.
CREATE FUNCTION clear_stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  NEW.stamp = 0;
  RETURN NEW;
END $$;
CREATE TRIGGER stale_stamp BEFORE UPDATE ON sets FOR EACH ROW
  WHEN (NEW.stamp = OLD.stamp AND (NEW.serial <> OLD.serial OR NEW.version <> OLD.version))
  EXECUTE FUNCTION clear_stamp();

-- Deleting a large record takes time in proportion to its bytes, but changing its key does not.
-- So unless there are only a few records, the large ones move to the trash, which is the world with
-- the empty name, until clean_up() deletes them. The arrays list the keys of the records.
CREATE SEQUENCE trash_serials;
CREATE FUNCTION throw_out(w text, serials int8[], numbers int8[]) RETURNS void LANGUAGE plpgsql
  STRICT SET enable_nestloop = off AS $$ BEGIN
  IF cardinality(serials) > 64 THEN
    BEGIN
      UPDATE records SET world = '', serial = nextval('trash_serials')
        WHERE world = w AND octet_length(bytes) > 8192
          AND (serial, number) IN (SELECT * FROM unnest(serials, numbers));
    EXCEPTION WHEN disk_full THEN
      NULL; -- The deletion below takes these records too, and needs no room in the table.
    END;
  END IF;
  DELETE FROM records
    WHERE world = w AND (serial, number) IN (SELECT * FROM unnest(serials, numbers));
END $$;

-- Throws out the records that no row claims. Nested loops are off, because a plan that suits the
-- average world would take cubic time in a large one.
CREATE OR REPLACE FUNCTION sweep(w text) RETURNS void LANGUAGE sql SET enable_nestloop = off AS $$
  SELECT throw_out(w, array_agg(serial), array_agg(number)) FROM records LEFT JOIN (
    SELECT serial, log_start, log_end FROM sets WHERE world = w UNION ALL
    SELECT serial, log_start, log_end FROM scenes WHERE world = w) AS logs USING (serial)
  WHERE world = w AND (log_end IS NULL OR number < log_start OR number >= log_end)
$$;

-- Worlds whose node has gone without sweeping them, and which may never be claimed again.
CREATE TABLE unswept (
  world text COLLATE "C" NOT NULL, id int8 GENERATED ALWAYS AS IDENTITY PRIMARY KEY);

-- Ends all leases of a node. It touches no record, so it is short whatever the node has left.
CREATE FUNCTION oust(gone int8) RETURNS void LANGUAGE sql AS $$
  INSERT INTO unswept (world) SELECT world FROM leases WHERE node = gone;
  DELETE FROM nodes WHERE id = gone;
$$;

-- Ousts the nodes that have not renewed, and ends their sessions: a frozen node may hold locks.
CREATE OR REPLACE FUNCTION reap() RETURNS void LANGUAGE plpgsql SET lock_timeout = 200 AS $$
DECLARE
  began timestamptz = clock_timestamp();
  late int8;
BEGIN
  -- A live node may have lost a connection inside a transaction, unknown to this end.
  PERFORM pg_terminate_backend(pid) FROM pg_stat_activity, nodes
    WHERE application_name = 'eigenbox ' || id AND usename = current_user
      AND datname = current_database() AND wait_event = 'ClientRead' AND xact_start IS NOT NULL
      AND state_change < clock_timestamp() - interval '5 s';
  -- The order is random so that nodes whose rows stay locked cannot use up the time of every call.
  FOR late IN SELECT id FROM nodes WHERE expires < clock_timestamp() ORDER BY random() LOOP
    BEGIN
      PERFORM pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE application_name = 'eigenbox ' || late AND usename = current_user
          AND datname = current_database(); -- a restored copy names the nodes of its original
      -- The row's lock decides between this and a renewal at the last moment.
      PERFORM FROM nodes WHERE id = late AND expires < clock_timestamp() FOR UPDATE;
      IF FOUND THEN
        PERFORM oust(late);
      END IF;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      NULL; -- until next time
    END;
    -- The caller has its own lease to renew.
    EXIT WHEN clock_timestamp() > began + interval '300 ms';
  END LOOP;
END $$;

-- One step of cleaning up: sweeps an unswept world, or else deletes 32 records of the trash, which
-- are about 8 MiB at most. Several nodes may do so at once. Returns false if it found no work.
CREATE FUNCTION clean_up() RETURNS bool LANGUAGE plpgsql SET lock_timeout = 200 AS $$
DECLARE
  w text;
BEGIN
  DELETE FROM unswept WHERE id = (SELECT id FROM unswept ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING world INTO w;
  IF w IS NULL THEN
    DELETE FROM records WHERE ctid = ANY (ARRAY(SELECT ctid FROM records WHERE world = ''
      ORDER BY serial LIMIT 32 FOR UPDATE SKIP LOCKED));
    RETURN FOUND;
  END IF;
  -- A lease without a node keeps all claims off the world meanwhile. If the world has a lease
  -- already, then its claim has swept it, and the records that no row claims are a write under way.
  INSERT INTO leases VALUES (w, NULL, 0, '') ON CONFLICT DO NOTHING;
  IF FOUND THEN
    PERFORM sweep(w);
    DELETE FROM leases WHERE world = w;
  END IF;
  RETURN true;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  RETURN false; -- until next time
END $$;
END $migration$
