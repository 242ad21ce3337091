import mysql from "mysql2/promise";
import { resolveCrs } from "tablift";
import { describe, expect, onTestFinished, test } from "vitest";
import { hasMariadb } from "../support/mariadb.js";
import { rejections, useDatabase } from "./database.js";

describe.skipIf(!hasMariadb("MariaDB tables made by others"))("MariaDB", () => {
  const db = useDatabase();

  async function clerkWith(rights) {
    await db.sql(`CREATE OR REPLACE USER clerk; GRANT ${rights} TO clerk`);
    return db.url.replace("root@", "clerk@");
  }

  async function setGlobal(name, value) {
    await db.sql(`SET GLOBAL ${name} = ${value}`);
    onTestFinished(() => db.sql(`SET GLOBAL ${name} = DEFAULT`));
  }

  test("an upsert does not merge rows whose keys differ in letter case, accents or blanks", async () => {
    await db.sql("CREATE TABLE t (k varchar(9) PRIMARY KEY, v int) CHARSET latin1; INSERT INTO t VALUES ('é', 0)");
    const result = await db.load(["k,v", "é,1", "É,2", "🦉,3", "b,4"], { mode: "upsert" });
    expect(rejections(result)).toEqual(["line 3: duplicate-key", "line 4: store-limit"]);
    expect(await db.column("SELECT CONCAT(k, v) FROM t ORDER BY v")).toEqual(["é1", "b4"]);
  });

  test("an upsert lets a row name a later one, unless it may have to cascade", async () => {
    await db.sql(`CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t (id), code int UNIQUE);
      INSERT INTO t VALUES (1, NULL, 1)`);
    const fields = ["id", "up", "code"].map((name) => ({ name, type: "integer" }));
    const model = { fields, primaryKey: "id", foreignKeys: [{ fields: "up", reference: { fields: "id" } }] };
    expect(await db.load(["id,up", "1,2", "2,3", "3,"], { model, mode: "upsert" })).toMatchObject({ loaded: 3 });
    await db.sql("CREATE TABLE child (code int REFERENCES t (code) ON UPDATE CASCADE); INSERT INTO child VALUES (1)");
    await db.load(["id,code", "1,5"], { model, mode: "upsert" });
    expect(await db.column("SELECT * FROM child")).toEqual([5]);
  });

  test("a foreign key that its column's character set cannot hold is not there", async () => {
    await db.sql("CREATE TABLE parent (k varchar(9) PRIMARY KEY) CHARSET latin1; INSERT INTO parent VALUES ('a')");
    const model = {
      fields: [{ name: "k" }],
      foreignKeys: [{ fields: "k", reference: { resource: "parent", fields: "k" } }],
    };
    expect(rejections(await db.load(["k", "a", "🦉"], { model }))).toEqual(["line 3: foreign-key"]);
  });

  describe("a replace by a user who cannot see a table that refers to it", () => {
    async function replace(action) {
      await db.sql(`CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1);
        CREATE TABLE child (id int REFERENCES t (id) ON DELETE ${action}); INSERT INTO child VALUES (1)`);
      return db.load(["id", "1"], { to: await clerkWith("ALL ON t"), mode: "replace", ledger: false });
    }

    test("does not cascade", async () => {
      const { warnings } = await replace("CASCADE");
      expect(warnings.map(({ code }) => code)).toEqual(["references-unseen", "ledger-not-voided"]);
      expect(await db.column("SELECT * FROM child")).toEqual([1]);
    });

    test("is refused if the key forbids it", () =>
      expect(replace("RESTRICT")).rejects.toMatchObject({ code: "table-referenced" }));
  });

  test("leaves no draft for a user who could not remove it", async () => {
    const to = await clerkWith("CREATE, INSERT, SELECT ON test.*");
    await expect(db.load(["id", "1"], { to })).rejects.toMatchObject({ hint: expect.stringContaining("DROP") });
    expect(await db.sql("SHOW TABLES")).toEqual([]);
  });

  test("keeps the old table, and its ledger entries, when the one made again cannot take its place", async () => {
    await db.load(["id", "1"]);
    await setGlobal("lock_wait_timeout", 1);
    const reader = await mysql.createConnection({ uri: db.url, multipleStatements: true });
    onTestFinished(() => reader.end());
    await reader.query("BEGIN; SELECT * FROM t");
    const recreating = db.load(["more", "2"], { mode: "replace", recreate: true });
    await expect(recreating).rejects.toMatchObject({ code: "store-failed" });
    await reader.query("COMMIT");
    expect(await db.column("SELECT id FROM t")).toHaveLength(1);
    expect(await db.column("SELECT mode FROM _tablift_loads WHERE voided = 0")).toEqual(["append"]);
  });

  test("says that the rows are loaded when their new columns cannot be revealed", async () => {
    await db.sql("CREATE TABLE t (id int)");
    await setGlobal("lock_wait_timeout", 1);
    const reader = await mysql.createConnection({ uri: db.url, multipleStatements: true });
    onTestFinished(() => reader.end());
    // The last rows are written by then, and the reader's transaction keeps the table from being altered.
    const holdTable = () => void reader.query("BEGIN; SELECT * FROM t");
    const { status, warnings } = await db.load(["id,more", "1,2"], { evolve: true, onRows: holdTable });
    expect([status, warnings.at(-1).code]).toEqual(["loaded", "columns-hidden"]);
    await reader.query("COMMIT");
    expect(await db.load(["id,more", "1,2"])).toMatchObject({ status: "already-loaded" });
    expect(await db.sql("SELECT * FROM t")).toEqual([{ id: 1, more: 2 }]);
  });

  test("keeps instants and local times apart in a column that it added", async () => {
    await db.sql("CREATE TABLE t (id int)");
    await db.load(["id,at", "1,2026-01-02T10:00:00+02:00"], { evolve: true });
    expect(rejections(await db.load(["id,at", "2,2026-01-02T10:00:00"]))).toEqual(["line 2: store-limit"]);
  });

  test("lets defaults tell the server's own time when no TIMESTAMP is written", async () => {
    await db.sql("CREATE TABLE t (id int, made datetime DEFAULT NOW(), stamp timestamp DEFAULT NOW())");
    await setGlobal("time_zone", "'+05:00'");
    await db.load(["id", "1"]);
    expect(await db.column("SELECT made = stamp FROM t")).toEqual([1]);
  });

  test("fills an unsigned BIGINT from a decimal field, with whole numbers alone", async () => {
    await db.sql("CREATE TABLE t (v bigint unsigned)");
    const model = { fields: [{ name: "v", type: "decimal" }] };
    const result = await db.load(["v", "18446744073709551615", "1.5", "18446744073709551616"], { model });
    expect(rejections(result)).toEqual(["line 3: store-limit", "line 4: store-limit"]);
    expect(await db.column("SELECT v FROM t")).toEqual(["18446744073709551615"]);
  });

  test("puts shapes in the system that GDAL has listed for their column", async () => {
    await db.sql(`CREATE TABLE t (SHAPE geometry);
      CREATE TABLE geometry_columns SELECT 't' AS F_TABLE_NAME, 'SHAPE' AS F_GEOMETRY_COLUMN, 1 AS SRID;
      CREATE TABLE spatial_ref_sys SELECT 1 AS SRID, '${(await resolveCrs("EPSG:3857")).definition}' AS SRTEXT`);
    await db.load(["shape", "POINT (1 0)"], { sourceCrs: "EPSG:4326" });
    expect(await db.sql("SELECT ST_SRID(SHAPE) AS srid, ROUND(ST_X(SHAPE)) AS x FROM t")).toEqual([
      { srid: 1, x: 111319 },
    ]);
  });
});
