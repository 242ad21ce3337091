import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { infer, inspect, load } from "tablift";
import { expect, test } from "vitest";
import { dbf } from "../../plugins/readers/shapefile/files.test-support.js";
import { fixture, scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";

const zip = { name: "zip", type: "string", constraints: { maxLength: 5 } };
const depth = { name: "depth", type: "number" };
const CSV = "zip,depth\n10001,2\n";

const ESRI = JSON.stringify({
  fields: [
    { name: "zip", type: "esriFieldTypeString", length: 5 },
    { name: "depth", type: "esriFieldTypeDouble" },
  ],
  features: [{ attributes: { zip: "10001", depth: 2 } }],
});
const KML = `<kml><Document><Schema id="s"><SimpleField name="zip" type="string"/><SimpleField name="depth" type="double"/>
</Schema><Placemark><ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="zip">10001</SimpleData>
<SimpleData name="depth">2</SimpleData></SchemaData></ExtendedData></Placemark></Document></kml>`;
const DBF_FIELDS = [
  ["zip", "C", 5],
  ["depth", "N", 8 + 256 * 2],
];

test.each([
  ["t.dbf", { "t.dbf": dbf(DBF_FIELDS, [["10001", "2.00"]]) }, zip],
  ["t.json", { "t.json": ESRI }, zip],
  ["t.kml", { "t.kml": KML }, { name: "zip", type: "string" }],
  ["t.csv", { "t.csv": CSV, "t.csvt": '"String(5)","Real(8,2)"\r\n' }, zip],
])("%s gives its types", async (name, files, text) => {
  const { model } = await infer(join(scratch(files), name));
  expect(model.fields.slice(0, 2)).toEqual([text, depth]);
});

test("Parquet gives its decimals a scale", async () => {
  const { model } = await infer(fixture("parquet/types.parquet"));
  expect(model.fields.find(({ name }) => name === "price")).toMatchObject({ type: "decimal", scale: 2 });
});

test("inspect shows the declared sizes", async () => {
  const { columns } = await inspect(join(scratch({ "t.json": ESRI }), "t.json"));
  expect(columns).toEqual([{ name: "zip", type: "string", maxLength: 5 }, depth]);
});

test("SQLite's types are kept, and so are the values that break them", async () => {
  const folder = scratch();
  const [from, to] = [join(folder, "from.db"), join(folder, "to.db")];
  sql(from, "CREATE TABLE t (a TEXT, b VARCHAR(2), c INTEGER, d DECIMAL(5,2), e DECIMAL(5,2), f)");
  sql(from, "INSERT INTO t VALUES ('1.10', 'long', 'none', 1.5, 1.125, '7')");
  const { warnings } = await load(from, { to, table: "t" });
  expect(sql(to, "SELECT * FROM t")).toEqual([["1.10", "long", "none", "1.50", 1.125, 7]]);
  expect(warnings.filter(({ code }) => code === "not-as-declared").map(({ field }) => field)).toEqual(["c", "e"]);
});

test("a .csvt is no table, makes no file new, and gives way to the table", async () => {
  const folder = scratch({ "t.csv": CSV });
  const to = join(scratch(), "to.db");
  await load(folder, { to, table: "t" });
  writeFileSync(join(folder, "t.csvt"), "String,String");
  expect((await load(folder, { to, table: "t" })).warnings.map(({ code }) => code)).not.toContain("files-left-out");
  expect(sql(to, "SELECT * FROM t")).toEqual([[10001, 2]]);
  await load(folder, { to, table: "t", mode: "replace" });
  expect(sql(to, "SELECT * FROM t")).toEqual([[10001, 2]]);
});

test("a .csvt for other columns is not used", async () => {
  const warnings = [];
  const file = join(scratch({ "t.csv": CSV, "t.csvt": "String" }), "t.csv");
  const { model } = await infer(file, { onWarning: ({ code }) => warnings.push(code) });
  expect([model.fields[0].type, warnings]).toEqual(["integer", ["damaged-sidecar"]]);
});
