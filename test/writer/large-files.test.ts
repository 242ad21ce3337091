// Rows are packed only after the first 200 KB of a CSV file, or the first 500 rows of a sheet.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "tablift";
import { describe, expect, onTestFinished, test } from "vitest";
import { utils, write } from "xlsx";
import { scratch } from "../support/cli.js";
import { hasMariadb, startMariadb } from "../support/mariadb.js";
import { hasPostgres, startPostgres } from "../support/postgres.js";
import { sql } from "../support/sqlite.js";
import { file } from "./support.js";

type Row = [id: number, name: string | null, size: number | null, day: string | null, lon: number, lat: number];

const COUNT = 12_000;
const HEADER = ["id", "name", "size", "day", "lon", "lat"];
const fields = [
  { name: "id", type: "integer" },
  { name: "name", type: "string", constraints: { maxLength: 20 } },
  { name: "size", type: "number" },
  { name: "day", type: "date" },
  { name: "lon", type: "number" },
  { name: "lat", type: "number" },
];
const model = { name: "t", fields, primaryKey: "id", missingValues: ["", "NA"] };

const NAMES = ['say "a", "b"', "Łódź", "😀".repeat(20), "a\tb\\N", "NULL", " padded ", "007", null];
const SIZES = [0, -0.5, 0.0000001, 123456789012.345, 0.30000000001, null, 1e21];
const DAYS = ["0001-01-01", "1999-12-31", "2000-02-29", "9999-12-31", null];
const GOOD = Array.from({ length: COUNT }, (_, id): Row => {
  const among = <T>(values: T[]): T => values[id % values.length];
  return [id, among(NAMES), among(SIZES), among(DAYS), (id % 170) + 0.5, (id % 80) - 0.25];
});

/** Each comes before the good row of this id. */
const BAD = new Map([
  [8000, { code: "wrong-type", field: "day", cells: [-1, "a", 1, "2001-02-29", 1, 1] }],
  [9000, { code: "too-long", field: "name", cells: [-2, "é".repeat(21), 1, null, 1, 1] }],
  [10_000, { code: "duplicate-key", field: "id", cells: [7, "again", 1, null, 1, 1] }],
]);
const GRID = [HEADER, ...GOOD.flatMap((row) => [BAD.get(row[0])?.cells ?? [], row].filter(({ length }) => length > 0))];
const ERRORS = [...BAD].map(([id, { code, field }], above) => ({ code, field, at: `line ${id + above + 2}` }));

function spelled(cell: string | number | null, column: number): string {
  if (cell === null) return column === 1 ? "NA" : "";
  return /[",]/.test(String(cell)) ? `"${String(cell).replaceAll('"', '""')}"` : String(cell);
}

const CSV = file("t.csv", GRID.map((row) => `${row.map(spelled).join(",")}\r\n`).join(""));

async function loadCsv(to: string, options = {}) {
  const result = await load(CSV, { model, to, maxRejects: "all", ...options });
  expect(result).toMatchObject({ read: COUNT + BAD.size, loaded: COUNT, skipped: 0, errors: ERRORS });
}

const selection = (day = "day"): string => `select id, name, size, ${day}, lon, lat from t order by id`;

test("SQLite gets every value, and the rejects file every bad row", async () => {
  const [to, rejects] = ["t.db", "bad.ndjson"].map((name) => join(scratch(), name));
  await loadCsv(to, { rejects });
  expect(sql(to, selection())).toEqual(GOOD);
  const rejected = readFileSync(rejects, "utf8").trim().split("\n");
  expect(rejected.map((line) => JSON.parse(line).name)).toEqual([...BAD.values()].map(({ cells }) => cells[1]));
});

test("rows that the store refuses are told apart from those that the model does", async () => {
  const to = join(scratch(), "t.db");
  sql(to, "create table t (id integer check (id <> 9001), name text, size real, day text, lon real, lat real)");
  const { errors } = await load(CSV, { model, to, maxRejects: "all" });
  expect(errors).toMatchObject([ERRORS[0], ERRORS[1], { code: "store-refused", at: "line 9005" }, ERRORS[2]]);
  expect(sql(to, selection())).toEqual(GOOD.filter(([id]) => id !== 9001));
});

test("a GeoPackage's index has each point under its own row", async () => {
  const to = join(scratch(), "t.gpkg");
  const point = { name: "place", type: "geometry", crs: "EPSG:4326", point: { x: "lon", y: "lat" } };
  await loadCsv(to, { model: { ...model, fields: [...fields, point] } });
  const boxes = "select t.id, name, size, day, minx, maxy from t join rtree_t_place r on r.id = t.rowid order by 1";
  expect(sql(to, boxes)).toEqual(GOOD);
});

test("a file gets every value", async () => {
  const to = join(scratch(), "t.json");
  await loadCsv(to);
  expect(JSON.parse(readFileSync(to, "utf8")).map(Object.values)).toEqual(GOOD);
});

test("a sheet gives the same rows", async () => {
  const book = utils.book_new(utils.aoa_to_sheet(GRID), "Data");
  const data = write(book, { type: "buffer", bookType: "xlsx", bookSST: true });
  const to = join(scratch(), "t.db");
  const { errors } = await load({ name: "t.xlsx", data }, { model, to, maxRejects: "all" });
  expect(errors.map(({ at }) => at)).toEqual(["Data!D8002", "Data!B9003", "Data!A10004"]);
  expect(sql(to, selection())).toEqual(GOOD);
});

describe.skipIf(!hasPostgres("large files in PostgreSQL"))("PostgreSQL", () => {
  test("gets every value", async () => {
    const server = await startPostgres();
    onTestFinished(server.close);
    await loadCsv(server.url);
    const rows = await server.query(selection("day::text"));
    expect(rows.map((row) => Object.values({ ...row, id: Number(row.id) }))).toEqual(GOOD);
  });
});

describe.skipIf(!hasMariadb("large files in MariaDB"))("MariaDB", () => {
  test("gets every value", async () => {
    const server = await startMariadb();
    onTestFinished(server.close);
    await loadCsv(server.url);
    expect((await server.query(selection())).map(Object.values)).toEqual(GOOD);
  });
});
