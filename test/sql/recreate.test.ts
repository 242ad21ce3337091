import { check, history, load } from "tablift";
import { expect, test } from "vitest";
import { csv, inEverySqlStore } from "./databases.js";

const OLD = csv(["a,b", "x,1", "y,2"]);
const NEW = csv(["n,c", "7,z"]);
const RECREATE = { table: "t", mode: "replace", recreate: true };

inEverySqlStore((store, fresh) => {
  test("a table is made again from the file, and its earlier loads are voided", async () => {
    const { url: to, run } = await fresh();
    await load(OLD, { to, table: "t" });
    expect(await load(NEW, { to, ...RECREATE })).toMatchObject({ status: "loaded", loaded: 1, warnings: [] });
    expect(await run("SELECT c FROM t WHERE n = 7")).toEqual([["z"]]);
    await expect(run("SELECT a FROM t")).rejects.toThrow();
    const entries = await history({ to, table: "t" });
    expect(entries.map(({ voided }) => voided)).toEqual([true, false]);
    if (store === "mysql")
      expect(await run("SELECT 1 FROM information_schema.TABLES WHERE TABLE_NAME LIKE '%draft%'")).toEqual([]);
  });

  test("a check, a refused load, and a table that something needs leave the old table whole", async () => {
    const { url: to, run } = await fresh();
    await load(OLD, {
      to,
      table: "t",
      model: { fields: [{ name: "a" }, { name: "b", type: "integer" }], primaryKey: "b" },
    });
    expect((await check(NEW, { to, ...RECREATE })).status).toBe("valid");
    const model = { fields: [{ name: "n" }, { name: "c", type: "integer" }] };
    expect((await load(NEW, { to, model, ...RECREATE })).status).toBe("refused");

    const needed = (by: string) => ({ code: "table-referenced", message: expect.stringContaining(by) });
    await run("CREATE VIEW seen AS SELECT a FROM t");
    await expect(load(NEW, { to, ...RECREATE })).rejects.toMatchObject(needed("seen"));
    await run("DROP VIEW seen");
    await run("CREATE TABLE child (b bigint, FOREIGN KEY (b) REFERENCES t (b) ON DELETE CASCADE)");
    await expect(load(NEW, { to, ...RECREATE })).rejects.toMatchObject(needed("child"));

    expect(await run("SELECT a FROM t ORDER BY a")).toEqual([["x"], ["y"]]);
    expect((await load(OLD, { to, table: "t" })).status).toBe("already-loaded");
  });

  test.runIf(store === "geopackage")("a layer's catalog rows, triggers and R-tree go with it", async () => {
    const { url: to, run } = await fresh();
    const shapes = (name: string, geometryType: string) => ({ fields: [{ name, type: "geometry", geometryType }] });
    await load([{ p: "POINT (1 2)" }], { to, table: "t", model: shapes("p", "Point") });
    await load([{ q: "LINESTRING (5 6, 7 8)" }], { to, model: shapes("q", "LineString"), ...RECREATE });
    expect(await run("SELECT name FROM sqlite_master WHERE name LIKE 'rtree_t_p%'")).toEqual([]);
    expect(await run("SELECT minx, maxy FROM rtree_t_q")).toEqual([[5, 8]]);
    const listed = "SELECT column_name FROM gpkg_geometry_columns UNION ALL SELECT column_name FROM gpkg_extensions";
    expect(await run(listed)).toEqual([["q"], ["q"]]);
  });
});
