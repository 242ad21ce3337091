import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { describe, expect, it, onTestFinished } from "vitest";
import { tablift } from "../support/cli.js";
import { hasGdal } from "../support/installed.js";
import { database, faults, readAll } from "./database.js";

describe("SQLite as a source", () => {
  it("gives typed values and exact integers", async () => {
    const { path } = database(`CREATE TABLE t (big INTEGER, code TEXT, yes BOOLEAN, at DATETIME, odd DATE, bytes BLOB);
      INSERT INTO t VALUES (9007199254740993, '007', 1, '2026-05-03 10:15:00', 'soon', x'0102')`);
    expect((await tablift(["read", path])).stdout).toBe(
      '{"big":9007199254740993,"code":"007","yes":true,"at":"2026-05-03T10:15:00","odd":"soon","bytes":"AQI="}\n',
    );
  });

  it("has tables and views as its parts, and not its own or the ledger", async () => {
    const db = database(
      "CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT); CREATE VIEW v AS SELECT -id AS id FROM t",
    );
    await db.load("id\n1\n");
    expect(await readAll(db.path, { part: "all" })).toEqual([{ id: 1 }, { id: -1 }]);
    expect(await readAll(db.path, { part: "v" })).toEqual([{ id: -1 }]);
  });

  it("reads back the shapes that were loaded", async () => {
    const db = database();
    await db.load("spot\nPOINT (1 2)\n", { model: { fields: [{ name: "spot", type: "geometry", crs: "EPSG:4326" }] } });
    expect(await readAll(db.path)).toEqual([{ geometry: { type: "Point", coordinates: [1, 2] } }]);
  });

  it("rejects text that is not UTF-8, and keeps a real replacement character", async () => {
    const { path } = database(
      "CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('a'), (char(65533)), (CAST(x'e9' AS TEXT)), ('b')",
    );
    const target = database();
    expect(faults(await target.load([path], { maxRejects: 1 }))).toEqual(["record 3 bad-encoding"]);
    expect(target.rows("SELECT a FROM t").flat()).toEqual(["a", "\uFFFD", "b"]);
  });

  it.each([50, 4096, 8000])("refuses a file that is cut to %i bytes", async (size) => {
    const { path } = database("CREATE TABLE t (a); INSERT INTO t VALUES (1); CREATE TABLE u (a)");
    truncateSync(path, size);
    await expect(readAll(path)).rejects.toMatchObject({ code: "damaged-file" });
  });

  it("changes nothing and leaves nothing beside a file in WAL mode", async () => {
    const { path, folder } = database("PRAGMA journal_mode = WAL; CREATE TABLE t (a); INSERT INTO t VALUES (1)");
    const before = readFileSync(path);
    expect(await readAll(path)).toEqual([{ a: 1 }]);
    expect(await database().load([path])).toMatchObject({ status: "loaded", loaded: 1 });
    expect(readdirSync(folder)).toEqual(["test.db"]);
    expect(readFileSync(path)).toEqual(before);
  });

  it("reads the commits that are still in the log, live or copied", async () => {
    const { path } = database("PRAGMA journal_mode = WAL; CREATE TABLE t (a)");
    const writer = new Sqlite(path);
    onTestFinished(() => void writer.close());
    writer.exec("INSERT INTO t VALUES (1)");
    const copy = database();
    for (const suffix of ["", "-wal"]) copyFileSync(path + suffix, copy.path + suffix);
    expect(await readAll(path)).toEqual([{ a: 1 }]);
    expect(await readAll(copy.path)).toEqual([{ a: 1 }]);
    expect(readdirSync(copy.folder)).toEqual(["test.db", "test.db-wal"]);

    const target = database();
    await target.load([path]);
    writer.exec("INSERT INTO t VALUES (2)");
    expect((await target.load([path])).status).toBe("loaded");
  });

  it("can be loaded into itself", async () => {
    const db = database("CREATE TABLE u (a INTEGER); INSERT INTO u VALUES (1)");
    await db.load([db.path], { part: "u" });
    expect(db.rows("SELECT a FROM t")).toEqual([[1]]);
  });
});

describe.skipIf(!hasGdal("SQLite files that GDAL made"))("a SQLite file that GDAL made", () => {
  const ring = (z) => [
    [0, 0, ...z],
    [4.5, 0, ...z],
    [4.5, 4, ...z],
    [0, 0, ...z],
  ];
  const shapesWith = (...z) => [
    { type: "Point", coordinates: [1, 2, ...z] },
    { type: "MultiPoint", coordinates: ring(z) },
    { type: "LineString", coordinates: ring(z) },
    { type: "MultiPolygon", coordinates: [[ring(z)], [ring(z)]] },
    { type: "GeometryCollection", geometries: [{ type: "Polygon", coordinates: [ring(z)] }] },
  ];
  const spatialite = ["-dsco", "SPATIALITE=YES", "-dsco", "INIT_WITH_EPSG=NO"];

  it.each([
    ["WKB", shapesWith(), []],
    ["WKB with heights", shapesWith(7), ["-dim", "XYZ"]],
    ["SpatiaLite", shapesWith(), spatialite],
    ["compressed SpatiaLite", shapesWith(7).slice(3, 4), [...spatialite, "-dim", "XYZ", "-lco", "COMPRESS_GEOM=YES"]],
  ])("gives its shapes from %s", async (_, shapes, flags) => {
    const { folder, path } = database();
    const features = shapes.map((geometry) => ({ type: "Feature", properties: { a: "x" }, geometry }));
    writeFileSync(join(folder, "t.geojson"), JSON.stringify({ type: "FeatureCollection", features }));
    execFileSync("ogr2ogr", ["-f", "SQLite", path, join(folder, "t.geojson"), "-a_srs", "EPSG:32633", ...flags]);
    expect(await readAll(path, { part: "all" })).toEqual(shapes.map((geometry) => ({ a: "x", geometry })));
    expect((await tablift(["inspect", path])).stdout).toContain("EPSG:32633");
  });
});
