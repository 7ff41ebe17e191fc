-- From format version 2 to 3: worlds get meshes, and bodies that are not boxes.
-- Nodes of earlier releases may still be running, so all their statements must go on working.
DO $migration$ BEGIN
IF (SELECT version FROM format) IS DISTINCT FROM 2 THEN
  RETURN;
END IF;
SET LOCAL lock_timeout = 200;
UPDATE format SET version = 3;

CREATE TABLE meshes (
  world text COLLATE "C", name text COLLATE "C", serial int8 NOT NULL,
  vertex_count int8 NOT NULL, face_count int8 NOT NULL,
  log_start int8 NOT NULL, log_end int8 NOT NULL,
  PRIMARY KEY (world, name));

-- Throws out the records that no row claims. Nested loops are off, because a plan that suits the
-- average world would take cubic time in a large one.
CREATE OR REPLACE FUNCTION sweep(w text) RETURNS void LANGUAGE sql SET enable_nestloop = off AS $$
  SELECT throw_out(w, array_agg(serial), array_agg(number)) FROM records LEFT JOIN (
    SELECT serial, log_start, log_end FROM sets WHERE world = w UNION ALL
    SELECT serial, log_start, log_end FROM meshes WHERE world = w UNION ALL
    SELECT serial, log_start, log_end FROM scenes WHERE world = w) AS logs USING (serial)
  WHERE world = w AND (log_end IS NULL OR number < log_start OR number >= log_end)
$$;

-- Nodes of this format call take_lease(), so only earlier ones call claim(). Those would overlook a
-- world's meshes, and take its records of kind 11 for damage. The check comes last, when no other
-- node can write to the world any more. Its error also undoes the request to the world's owner.
ALTER FUNCTION claim RENAME TO take_lease;
CREATE FUNCTION claim(w text, me int8) RETURNS int8 LANGUAGE plpgsql AS $$
DECLARE
  got int8 = take_lease(w, me);
BEGIN
  IF EXISTS (SELECT FROM meshes WHERE world = w) OR EXISTS (
    SELECT FROM scenes JOIN records USING (world, serial)
    WHERE world = w AND number >= log_start AND number < log_end
      AND substring(bytes FROM 5 FOR 2) = decode('0b00', 'hex'))
  THEN
    RAISE 'this world has meshes or true shapes, which need a node of a newer release';
  END IF;
  RETURN got;
END $$;
END $migration$
