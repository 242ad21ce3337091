import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { check, infer, read } from "tablift";
import { expect, it } from "vitest";
import { scratch, tablift } from "../support/cli.js";

const names = fc.oneof(
  fc.constantFrom("id", "ID", "a b", "a_b", "A-B", "a_b_2", "lat", "lon", "location", "NO", "007", "null", "", " "),
  fc.string({ unit: fc.constantFrom(..."aé:#'\"{,*%\n\t\u2028\u0085😀"), maxLength: 4 }),
);
const values = fc.oneof(
  fc.constantFrom(null, "", " ", "NA", "007", "1.10", "1,5", "1.234", "03/05/2026", "13/05/2026", "2026-05-03", "true"),
  fc.integer({ min: -100, max: 100 }),
  fc.jsonValue({ maxDepth: 1 }),
);
const records = fc.uniqueArray(names, { minLength: 1, maxLength: 4 }).chain((keys) => {
  const record = fc.dictionary(fc.constantFrom(...keys), values, { minKeys: 1, noNullPrototype: true });
  return fc.array(record, { minLength: 1, maxLength: 3 });
});

it("prints a model that takes the files it came from, and accounts for every value in them", async () => {
  const folder = scratch();
  const model = join(folder, "model.yaml");
  const isFilled = (value) => value !== null && value !== "" && !(typeof value === "string" && value.trim() === "");
  const countValues = (rows) => rows.flatMap(Object.values).filter(isFilled).length;
  await fc.assert(
    fc.asyncProperty(fc.array(records, { minLength: 1, maxLength: 3 }), async (tables) => {
      const files = tables.map((table, index) => ({
        name: `table${index}.ndjson`,
        data: Buffer.from(table.map((record) => JSON.stringify(record)).join("\n")),
      }));
      const inferred = await infer(files);
      writeFileSync(model, inferred.yaml);
      expect(await check(files, { model })).toMatchObject({ status: "valid", read: tables.flat().length });
      const rows = [];
      for await (const { ...row } of read(files, { model })) {
        for (const field of inferred.model.fields) if (field.point) delete row[field.name];
        rows.push(row);
      }
      const marks = [...inferred.yaml.matchAll(/^ +# the mark .* \((\d+) values?\)$/gm)];
      const madeNull = marks.reduce((sum, [, count]) => sum + Number(count), 0);
      expect(countValues(rows) + madeNull).toBe(countValues(tables.flat()));
    }),
    { seed: 4, numRuns: 200 },
  );
});

it("prints the spellings that flags stated, so that the model needs no flags", async () => {
  const cwd = scratch({ "sales.csv": "day;amount\n03/05/2026;1,234\n04/05/2026;2,500\n" });
  const { stdout } = await tablift(["infer", "sales.csv", "--date-order", "mdy", "--decimal", "comma"], { cwd });
  writeFileSync(join(cwd, "sales.yaml"), stdout);
  const loaded = await tablift(["load", "sales.csv", "--model", "sales.yaml", "--to", "-"], { cwd });
  expect(loaded.stdout).toBe('{"day":"2026-03-05","amount":1.234}\n{"day":"2026-04-05","amount":2.5}\n');
});

it("writes sourceCrs into the model", async () => {
  const sourceCrs = "EPSG:4258";
  const feature = { type: "Feature", properties: { n: 1 }, geometry: { type: "Point", coordinates: [10, 59] } };
  const shapes = {
    name: "t.geojson",
    data: Buffer.from(JSON.stringify({ type: "FeatureCollection", features: [feature] })),
  };
  expect((await infer(shapes, { sourceCrs })).model.fields.at(-1)).toMatchObject({ crs: sourceCrs, sourceCrs });
  expect((await infer([{ lat: 59, lon: 10 }], { sourceCrs })).model.fields.at(-1)).toMatchObject({ crs: sourceCrs });
});
