import { load } from "tablift";
import { expect, test } from "vitest";
import { csv, inEverySqlStore } from "./databases.js";

const shapes = (wkt: string) => csv(["geom", `"${wkt}"`]);
const modelOf = (geometryType: string) => ({
  fields: [{ name: "geom", type: "geometry", geometryType, crs: "EPSG:4326" }],
});

/** The options that the flags in a message stand for. */
function optionsIn(message: string) {
  const flags = [...message.matchAll(/--([zm]) (\w+)/g)];
  expect(flags).not.toEqual([]);
  return Object.fromEntries(flags.map(([, name, value]) => [name, value === "0" ? 0 : value]));
}

inEverySqlStore((store, fresh) => {
  async function withTable(geometryType: string, wkt: string) {
    const { url, run } = await fresh();
    if (store === "postgres") await run("CREATE EXTENSION IF NOT EXISTS postgis");
    const options = { to: url, table: "t", sourceCrs: "EPSG:4326" };
    await load(shapes(wkt), { ...options, model: modelOf(geometryType) });
    return { options, run };
  }
  async function follow(input, options, message: string) {
    const rows = [];
    const result = await load(input, { ...options, ...optionsIn(message), onRows: (batch) => rows.push(...batch) });
    expect(result).toMatchObject({ status: "loaded", loaded: 1 });
    return rows[0].at(-1).coordinates;
  }

  test("the flags that a rejection or a mismatch names drop heights and measures", async () => {
    const { options } = await withTable("Point", "POINT (1 2)");
    const input = shapes("POINT ZM (3 4 5 6)");
    const { errors } = await load(input, options);
    expect(await follow(input, options, errors[0].message)).toEqual([3, 4]);

    const [high, withModel] = [shapes("POINT Z (7 8 9)"), { ...options, model: modelOf("PointZ") }];
    const outcome = await load(high, withModel).catch((error) => error);
    expect(await follow(high, withModel, (outcome.problems ?? outcome.errors)[0].message)).toEqual([7, 8]);
  });

  test.skipIf(store === "mysql")("the flags that a rejection names supply them", async () => {
    const { options } = await withTable("PointZM", "POINT ZM (1 2 3 4)");
    const input = shapes("POINT (3 4)");
    const { errors } = await load(input, options);
    expect(await follow(input, options, errors[0].message)).toEqual([3, 4, 0, Number.NaN]);
  });

  test.runIf(store === "postgres")("a flat column for any type of shape names the flags too", async () => {
    const { options, run } = await withTable("Point", "POINT (1 2)");
    await run("ALTER TABLE t ALTER geom TYPE geometry(Geometry, 4326)");
    const input = shapes("POINT Z (3 4 5)");
    const { errors } = await load(input, options);
    expect(await follow(input, options, errors[0].message)).toEqual([3, 4]);
  });
});
