-- Format version 1 in PostgreSQL, which docs/scaling.md describes. It is released, so changes go
-- into a later script. Every key starts with the world, except that of nodes.
DO $schema$ BEGIN
PERFORM pg_advisory_xact_lock(1161973592); -- nodes may start together
IF to_regclass('eigenbox.format') IS NOT NULL THEN
  RETURN;
END IF;
IF current_setting('server_encoding') NOT IN ('UTF8', 'SQL_ASCII') THEN
  RAISE 'the database has the encoding %, and names need UTF8', current_setting('server_encoding');
END IF;
IF to_regnamespace('eigenbox') IS NULL THEN
  CREATE SCHEMA eigenbox;
END IF;

CREATE TABLE format AS SELECT 1::int8 AS version;
CREATE TABLE worlds (name text COLLATE "C" PRIMARY KEY);
CREATE TABLE sets (
  world text COLLATE "C", name text COLLATE "C", serial int8 NOT NULL,
  dim int8 NOT NULL, keep_points bool NOT NULL, cell_size float8, "window" int8,
  count int8 NOT NULL, version int8 NOT NULL, next_id int8 NOT NULL,
  log_start int8 NOT NULL, log_end int8 NOT NULL,
  mean text, covariance text, moments bytea NOT NULL,
  PRIMARY KEY (world, name));
CREATE TABLE scenes (
  world text COLLATE "C" PRIMARY KEY, serial int8 NOT NULL, count int8 NOT NULL,
  tick int8 NOT NULL, log_start int8 NOT NULL, log_end int8 NOT NULL);
CREATE TABLE records (
  world text COLLATE "C", serial int8, number int8, bytes bytea NOT NULL,
  PRIMARY KEY (world, serial, number));
-- Coordinates do not compress.
ALTER TABLE records ALTER bytes SET STORAGE EXTERNAL;
ALTER TABLE sets ALTER moments SET STORAGE EXTERNAL;

-- A lease lasts as long as its node's row, so one heartbeat renews all leases of a node.
CREATE TABLE nodes (id int8 PRIMARY KEY, expires timestamptz NOT NULL, timeline text NOT NULL);
CREATE TABLE leases (
  world text COLLATE "C" PRIMARY KEY, node int8 REFERENCES nodes ON DELETE CASCADE,
  epoch int8 NOT NULL, timeline text NOT NULL,
  heir int8 REFERENCES nodes ON DELETE SET NULL); -- the first node to have asked for the world
CREATE INDEX ON leases (node);
CREATE SEQUENCE epochs;

-- The timeline changes when a standby is promoted, which may lack writes that a node has in memory.
CREATE FUNCTION timeline() RETURNS text LANGUAGE sql
  AS $$ SELECT left(pg_walfile_name(pg_current_wal_lsn()), 8) $$;

-- Runs before a world's writes, and keeps its lease from moving until the transaction ends.
CREATE FUNCTION fence(w text, me int8, e int8) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
  PERFORM FROM leases WHERE world = w AND node = me AND epoch = e AND timeline = timeline()
    FOR SHARE;
  IF NOT FOUND THEN
    RAISE 'this node has lost its lease on the world' USING ERRCODE = 'EB001';
  END IF;
END $$;

-- Deletes the records that no row claims. Nested loops are off, because a plan that suits the
-- average world would take cubic time in a large one.
CREATE FUNCTION sweep(w text) RETURNS void LANGUAGE sql SET enable_nestloop = off AS $$
  DELETE FROM records WHERE world = w AND (serial, number) IN (
    SELECT serial, number FROM records LEFT JOIN (
      SELECT serial, log_start, log_end FROM sets WHERE world = w UNION ALL
      SELECT serial, log_start, log_end FROM scenes WHERE world = w) AS logs USING (serial)
    WHERE world = w AND (log_end IS NULL OR number < log_start OR number >= log_end))
$$;

-- Grants the lease and returns its new epoch, or asks the owner to release it and returns 0.
CREATE FUNCTION claim(w text, me int8) RETURNS int8 LANGUAGE plpgsql SET lock_timeout = 200 AS $$
DECLARE
  held leases;
  got int8;
BEGIN
  SELECT * INTO held FROM leases WHERE world = w;
  IF held.node <> me THEN
    UPDATE leases SET heir = me WHERE world = w AND heir IS NULL AND node <> me;
    PERFORM pg_notify('eigenbox_' || held.node, held.epoch || ' ' || w);
    RETURN 0;
  END IF;
  INSERT INTO leases VALUES (w, me, nextval('epochs'), timeline()) ON CONFLICT (world)
    DO UPDATE SET epoch = excluded.epoch, timeline = excluded.timeline WHERE leases.node = me
    RETURNING epoch INTO got;
  IF got IS NOT NULL THEN
    PERFORM sweep(w);
  END IF;
  RETURN coalesce(got, 0);
EXCEPTION WHEN lock_not_available OR deadlock_detected OR foreign_key_violation THEN
  RETURN 0; -- a frozen node is in the way, or this one has yet to join again
END $$;

-- The lease passes straight to the heir, or a busy owner would always take it back first. The epoch
-- is checked, since a call that the node has given up on may arrive after the node's next claim.
CREATE FUNCTION release(w text, me int8, e int8) RETURNS void LANGUAGE plpgsql
  SET lock_timeout = 1000 AS $$
DECLARE
  held leases;
BEGIN
  SELECT * INTO held FROM leases WHERE world = w AND node = me AND epoch <= e FOR UPDATE;
  IF held.heir IS NOT NULL THEN
    UPDATE leases SET node = heir, heir = NULL, epoch = nextval('epochs') WHERE world = w;
  ELSIF held.node = me THEN
    PERFORM sweep(w);
    DELETE FROM leases WHERE world = w;
  END IF;
END $$;

-- Ends the leases of nodes that have not renewed, and their sessions: a frozen node may hold locks.
CREATE FUNCTION reap() RETURNS void LANGUAGE plpgsql SET lock_timeout = 200 AS $$
DECLARE
  late int8;
BEGIN
  -- A live node may have lost a connection inside a transaction, unknown to this end.
  PERFORM pg_terminate_backend(pid) FROM pg_stat_activity, nodes
    WHERE application_name = 'eigenbox ' || id AND usename = current_user
      AND datname = current_database() AND wait_event = 'ClientRead' AND xact_start IS NOT NULL
      AND state_change < clock_timestamp() - interval '5 s';
  FOR late IN SELECT id FROM nodes WHERE expires < clock_timestamp() LOOP
    BEGIN
      PERFORM pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE application_name = 'eigenbox ' || late AND usename = current_user
          AND datname = current_database(); -- a restored copy names the nodes of its original
      -- The row's lock decides between this and a renewal at the last moment.
      PERFORM FROM nodes WHERE id = late AND expires < clock_timestamp() FOR UPDATE;
      CONTINUE WHEN NOT FOUND;
      PERFORM FROM leases WHERE node = late FOR UPDATE;
      -- Those of a first write that never ended, which no claim may ever sweep.
      DELETE FROM records WHERE world IN (SELECT world FROM leases
        WHERE node = late AND NOT EXISTS (SELECT FROM worlds WHERE name = world));
      DELETE FROM nodes WHERE id = late;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      NULL; -- until next time
    END;
  END LOOP;
END $$;

-- For a copy: keeps all nodes off a new world until the transaction ends.
CREATE FUNCTION reserve(w text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN
  INSERT INTO leases VALUES (w, NULL, 0, '') ON CONFLICT DO NOTHING;
  IF EXISTS (SELECT FROM worlds WHERE name = w) THEN
    RAISE 'world "%" is there already', w;
  END IF;
  DELETE FROM leases WHERE world = w AND node IS NULL;
  IF NOT FOUND THEN
    RAISE 'a running node has been asked about world "%"; stop the nodes first', w;
  END IF;
  PERFORM sweep(w);
END $$;
END $schema$
