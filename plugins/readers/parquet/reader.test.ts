import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { ExactNumber, TabliftError, TemporalValue } from "#core";
import { fixture } from "../../../test/support/cli.js";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const [reader] = plugins;
const bytesOf = (name) => readFileSync(fixture(`parquet/${name}.parquet`));
const read = (bytes, options) => readWith(reader, bytes, { options });

it("reads every type exactly", async () => {
  const { records } = await read(bytesOf("types"));
  expect(records[0]).toStrictEqual({
    text: "\uFEFFŁąki",
    long: -(2n ** 63n),
    unsigned: 2n ** 64n - 1n,
    small: 2 ** 32 - 1,
    float: 0.1,
    price: new ExactNumber("-0.05"),
    wide: new ExactNumber("1234567890123456789012345678.0123456789"),
    day: new TemporalValue("1969-12-31"),
    time: new TemporalValue("10:15:00.000001"),
    local: new TemporalValue("1969-12-31T23:59:59.999999999"),
    utc: new TemporalValue("2021-01-01T10:00:00Z"),
    bytes: new Uint8Array([0, 255]),
    list: [new ExactNumber("1.50"), null],
    group: { id: 2n ** 60n, day: new TemporalValue("1970-01-01") },
    map: { a: 1 },
  });
  expect(new Set(Object.values(records[1]))).toEqual(new Set([null]));
});

it("reads the timestamps of Spark and Impala", async () => {
  expect((await read(bytesOf("int96"))).records[0].at.text).toBe("2021-01-01T10:00:00.123456789");
});

it.each(["pages-v1", "pages-v2"])("reads across the pages and row groups of %s", async (name) => {
  const { records, places } = await read(bytesOf(name));
  const recordOf = (_, id) => ({ id, kind: id % 7 ? `kind ${id % 3}` : null, tags: Array(id % 4).fill(id % 2) });
  expect(records).toEqual(Array.from({ length: 2500 }, recordOf));
  expect(places.at(-1)).toBe("record 2500");
});

it("reads GeoParquet's shapes and system, and leaves a bad shape to be rejected", async () => {
  const { records, shape } = await read(bytesOf("shapes"));
  expect(shape).toEqual({ column: "geometry", type: "Point", dimensions: "XY", crs: "EPSG:32633" });
  expect(records[0]).toEqual({ geometry_2: "old", geometry: { type: "Point", coordinates: [500000, 4649776] } });
  expect(records[1].geometry).toBeInstanceOf(Uint8Array);
});

it("refuses a file that is cut short, or whose checksum is wrong", async () => {
  const bytes = bytesOf("pages-v1");
  const changed = Buffer.from(bytes);
  changed[bytes.indexOf(Buffer.from("28b52ffd", "hex")) + 12] ^= 1;
  for (const file of [bytes.subarray(0, -1), bytes.subarray(0, 4), changed]) {
    await expect(read(file)).rejects.toMatchObject({ code: "damaged-file" });
  }
});

it("names the limit that a page is over", async () => {
  const hint = expect.stringContaining("max-buffered-size");
  await expect(read(bytesOf("pages-v1"), { "max-buffered-size": 4000 })).rejects.toMatchObject({ hint });
});

it("does not take text for Parquet", () => {
  expect(reader.recognize(bytesOf("types"), "")).toBe("certain");
  expect(reader.recognize(Buffer.from("PAR1,PAR2\n"), "PAR1,PAR2\n")).toBe("no");
});

it.each(["types", "pages-v2", "shapes"])("gives records or a coded error for a mutated %s", async (name) => {
  const property = fc.asyncProperty(fc.nat(), fc.nat(255), async (place, byte) => {
    const bytes = bytesOf(name);
    bytes[place % bytes.length] = byte;
    const result = await read(bytes).catch((error) => error);
    if (!result.records && !(result instanceof TabliftError)) throw result;
  });
  await fc.assert(property, { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 100) });
});

it("holds a row to max-record-size", async () => {
  await expect(read(bytesOf("types"), { "max-record-size": 10 })).rejects.toMatchObject({
    code: "limit-exceeded",
    at: "record 1",
  });
});
