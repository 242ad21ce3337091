import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { database, faults, readAll } from "../sqlite/database.js";
import { hasGdal, PYTHON } from "../support/installed.js";

const run = (command, ...args) => execFileSync(command, args, { encoding: "utf8", maxBuffer: 1e8, stdio: "pipe" });
const geopackage = () => database(undefined, "test.gpkg");

const shape = { name: "spot", type: "geometry", geometryType: "Point", crs: "EPSG:4326" };
const model = { fields: [{ name: "id", type: "integer" }, shape], primaryKey: ["id"] };

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const spread = (id) => [((id * 37) % 1000) / 10 + 0.01, ((id * 91) % 499) / 10 + 0.01];
const moved = (id) => [-1 - id / 1000, -1];
const csvOf = (ids, place) => `id,spot\n${ids.map((id) => `${id},POINT (${place(id).join(" ")})`).join("\n")}\n`;

function expectValid(db, tree?) {
  run(PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", "--extra", "--warning-as-error", db.path);
  if (tree) expect(db.rows(`SELECT rtreecheck('${tree}')`)).toEqual([["ok"]]);
}

/** Holds GDAL's view of the layer to the points that it should have. */
function expectPoints(db, points: Map<number, number[]>, tree) {
  expectValid(db, tree);
  expect(db.rows(`SELECT count(*) FROM ${tree}`)).toEqual([[points.size]]);
  const window = [-1.05, -2, 20, 20];
  const info = run("ogrinfo", "-spat", ...window.map(String), db.path, "t");
  const found = [...info.matchAll(/^ {2}id \(Integer\d*\) = (\d+)/gm)].map(([, id]) => Number(id));
  const inside = [...points].filter(
    ([, [x, y]]) => x >= window[0] && y >= window[1] && x <= window[2] && y <= window[3],
  );
  expect(new Set(found)).toEqual(new Set(inside.map(([id]) => id)));
  expect(run("ogrinfo", "-so", db.path, "t")).toContain(`Feature Count: ${points.size}\n`);
  // GDAL rounds the extents that it writes.
  const extent = "SELECT min_x - 1e-9, min_y - 1e-9, max_x + 1e-9, max_y + 1e-9 FROM gpkg_contents";
  const [[minX, minY, maxX, maxY]] = db.rows(extent);
  expect([...points.values()].filter(([x, y]) => !(x >= minX && x <= maxX && y >= minY && y <= maxY))).toEqual([]);
}

describe.skipIf(!hasGdal("GeoPackage"))("a GeoPackage", () => {
  it.each(["tablift", "GDAL"])("that %s made stays right through each mode, at each size", async (maker) => {
    const db = geopackage();
    const tree = maker === "GDAL" ? "rtree_t_geom" : "rtree_t_spot";
    const points = new Map(range(1, 3001).map((id) => [id, spread(id)]));
    const first = csvOf([...points.keys()], spread);
    if (maker === "GDAL") {
      const path = join(db.folder, "t.csv");
      writeFileSync(path, first);
      const opening = ["GEOM_POSSIBLE_NAMES=spot", "KEEP_GEOM_COLUMNS=NO", "AUTODETECT_TYPE=YES"].flatMap((o) => [
        "-oo",
        o,
      ]);
      run("ogr2ogr", db.path, path, ...opening, "-nlt", "POINT", "-a_srs", "EPSG:4326", "-lco", "GEOMETRY_NAME=geom");
    } else {
      await db.load(first, { model });
    }
    const triggers = () =>
      db.rows(
        "SELECT sql FROM sqlite_master WHERE type IN ('trigger', 'index') AND tbl_name <> '_tablift_loads' ORDER BY name",
      );
    const before = triggers();

    for (const [mode, ids, place] of [
      ["append", range(4000, 4005), moved],
      ["upsert", [1, 2, 3, 4100], moved],
      ["append", range(5000, 8000), spread],
      ["upsert", range(2000, 4500), moved],
      ["replace", range(1, 60), spread],
    ]) {
      expect((await db.load(csvOf(ids, place), { model, mode })).loaded).toBe(ids.length);
      if (mode === "replace") points.clear();
      for (const id of ids) points.set(id, place(id));
      expectPoints(db, points, tree);
    }
    expect(triggers()).toEqual(before);
  });

  it("has an R-tree that GDAL can go on changing", async () => {
    const db = geopackage();
    await db.load(csvOf(range(0, 3000), spread), { model });
    run("ogrinfo", db.path, "-sql", "DELETE FROM t WHERE id % 3 <> 0");
    expectPoints(db, new Map(range(0, 1000).map((n) => [3 * n, spread(3 * n)])), "rtree_t_spot");
  });

  it("holds any shape, also empty and missing ones, in any system", async () => {
    const db = geopackage();
    const shapes = ["LINESTRING (0 0,3 4)", "POLYGON ((1 1,2 1,2 2,1 1))", "POINT EMPTY", "MULTIPOLYGON EMPTY", null];
    const fields = [model.fields[0], { name: "spot", type: "geometry", crs: "EPSG:32633" }];
    await db.load(
      shapes.map((spot, id) => ({ id, spot })),
      { model: { fields } },
    );
    // The validator of GDAL 3.6 looks for the mark of an empty shape in the wrong bit, and fails GDAL's own files too.
    expect(db.rows("SELECT hex(substr(spot, 4, 1)) FROM t").flat()).toEqual(["03", "03", "11", "11", ""]);
    expect(db.rows("SELECT * FROM rtree_t_spot ORDER BY id")).toEqual([
      [1, 0, 3, 0, 4],
      [2, 1, 2, 1, 2],
    ]);
    const info = run("ogrinfo", db.path, "t");
    for (const text of [...shapes.slice(0, 4), "UTM zone 33N"]) expect(info).toContain(text);
  });

  it("gets the same R-tree and extent from shapes measured on their way in as from stored ones", async () => {
    const spots = [null, "POINT EMPTY", "LINESTRING (0.1 0,3 4.7)", "POINT (900 900)"];
    // SQLite refuses the NaN, after its shape has been measured.
    const records = range(0, 2500).map((id) => ({
      id,
      size: id % 9 === 3 ? "NaN" : 1,
      spot: spots[id % 9] ?? `POINT (${spread(id).join(" ")})`,
    }));
    const fields = [
      model.fields[0],
      { name: "size", type: "number" },
      { name: "spot", type: "geometry", crs: "EPSG:32633" },
    ];
    const db = geopackage();
    async function indexAfter(mode) {
      expect(await db.load(records, { model: { fields }, maxRejects: "all", mode })).toMatchObject({ rejected: 278 });
      expect(db.rows("SELECT rtreecheck('rtree_t_spot')")).toEqual([["ok"]]);
      return [
        db.rows("SELECT t.id, minx, maxx, miny, maxy FROM rtree_t_spot r LEFT JOIN t ON t.fid = r.id ORDER BY 1"),
        db.rows("SELECT min_x, min_y, max_x, max_y FROM gpkg_contents"),
      ];
    }
    expect(await indexAfter("append")).toEqual(await indexAfter("replace"));
  });

  it("shows a field named fid, and takes a geometry column later", async () => {
    const db = geopackage();
    const fields = [{ name: "fid", type: "string" }];
    await db.load("fid\n007\n", { model: { fields } });
    expectValid(db);
    expect(run("ogrinfo", db.path, "t")).toContain("fid (String) = 007");
    await db.load("fid,spot\n008,POINT (1 2)\n", { model: { fields: [...fields, shape] }, evolve: true });
    expectValid(db, "rtree_t_spot");
    expect(run("ogrinfo", "-spat", "0", "0", "5", "5", db.path, "t")).toContain("fid (String) = 008");
  });

  it("takes a table again that was dropped with plain SQL", async () => {
    const db = geopackage();
    await db.load(csvOf([1, 2], spread), { model });
    db.exec("DROP TABLE t");
    await db.load(csvOf([3], spread), { model });
    expectPoints(db, new Map([[3, spread(3)]]), "rtree_t_spot");
  });

  it("that GDAL made is read with its shapes, types and system", async () => {
    const { folder, path } = geopackage();
    const geometry = {
      type: "LineString",
      coordinates: [
        [1, 2, 3],
        [4, 5, 6],
      ],
    };
    const properties = { code: "007", open: true, day: "2026-05-03" };
    writeFileSync(join(folder, "t.geojson"), JSON.stringify({ type: "Feature", properties, geometry }));
    run("ogr2ogr", path, join(folder, "t.geojson"), "-a_srs", "EPSG:32633");
    expect(await readAll(path)).toEqual([{ ...properties, geometry }]);
    expect(await readAll(path, { options: { "keep-fid": true } })).toMatchObject([{ fid: 1 }]);

    const copy = geopackage();
    await copy.load([path]);
    expectValid(copy);
    const info = run("ogrinfo", copy.path, "t");
    for (const text of ["LINESTRING Z (1 2 3,4 5 6)", "UTM zone 33N"]) expect(info).toContain(text);
  });
});

describe("a GeoPackage's columns", () => {
  it("never shift a datetime, and say when one is not as the standard wants it", async () => {
    const db = geopackage();
    const model = { fields: [{ name: "at", type: "datetime" }] };
    expect((await db.load("at\n2026-05-03T10:15:00Z\n", { model })).warnings).toEqual([]);
    const others = ["2026-05-03T10:15:00", "2026-05-03T10:15:00+02:00", "2026-05-03T10:15:00.123456Z"];
    const { warnings } = await db.load(`at\n${others.join("\n")}\n`, { model });
    expect(warnings).toMatchObject([{ code: "datetime-not-utc", field: "at" }]);
    expect(db.rows("SELECT at FROM t").flat()).toEqual(["2026-05-03T10:15:00.000Z", ...others]);
  });

  it("hold integers to the size of their type", async () => {
    const db = geopackage();
    await db.load("a\n1\n");
    db.exec("ALTER TABLE t ADD COLUMN small SMALLINT");
    expect(faults(await db.load("a,small\n1,32767\n2,32768\n"))).toEqual([expect.stringMatching(/^line 3/)]);
  });

  it("are read without the row id, with a warning if that was more than a count", async () => {
    const db = geopackage();
    await db.load("a\nx\ny\n");
    const warnings = [];
    const readBack = () => readAll(db.path, { onWarning: ({ code }) => warnings.push(code) });
    expect(await readBack()).toEqual([{ a: "x" }, { a: "y" }]);
    expect(warnings).toEqual([]);
    db.exec("UPDATE t SET fid = fid + 10");
    await readBack();
    expect(warnings).toEqual(["fid-left-out"]);
  });

  it("are read as a GeoPackage's whatever the file is called", async () => {
    const db = geopackage();
    await db.load("a\nx\n");
    const renamed = join(db.folder, "renamed.sqlite");
    copyFileSync(db.path, renamed);
    expect(await readAll(renamed)).toEqual([{ a: "x" }]);
  });

  it("include one of shapes at most", async () => {
    const loading = geopackage().load("spot,b\n,\n", { model: { fields: [shape, { ...shape, name: "b" }] } });
    await expect(loading).rejects.toMatchObject({ code: "unsupported-model" });
  });
});
