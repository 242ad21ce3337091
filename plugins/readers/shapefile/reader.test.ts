import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { TabliftError } from "#core";
import {
  bigEndian,
  codesOf,
  dbf,
  int32,
  namesDbf,
  pathsRecord,
  pointRecord,
  readFiles,
  SEEDED,
  shpFiles,
} from "./files.test-support.js";

const points = (count) => Array.from({ length: count }, (_, index) => pointRecord(1, index + 1, 0));
const sample = () => ({ ...shpFiles(1, points(3)), "t.dbf": namesDbf(["a", "b", "c"]) });
const pairsOf = ({ records }) => records.map(({ name, geometry }) => `${name}${geometry.coordinates[0]}`);
const without = (files, name) => Object.fromEntries(Object.entries(files).filter(([key]) => key !== name));
const DAMAGED = { code: "damaged-file" };

describe("pairing rows with shapes", () => {
  it("leaves out a deleted row with its shape, and says so", async () => {
    const found = await readFiles({ ...sample(), "t.dbf": namesDbf(["a", "b", "c"], { deleted: [1] }) });
    expect(pairsOf(found)).toEqual(["a1", "c3"]);
    expect(found.places).toEqual(["record 1", "record 3"]);
    expect(codesOf(found.warnings)).toEqual(["deleted-records"]);
  });

  it("follows the index to a shape that an editor has moved", async () => {
    const edited = { ...sample(), ...shpFiles(1, points(3), [0, 2, 1]) };
    expect(pairsOf(await readFiles(edited))).toEqual(["a1", "b2", "c3"]);
    await expect(readFiles(without(edited, "t.shx"))).rejects.toMatchObject(DAMAGED);
  });

  it("keeps them together across batches", async () => {
    const names = Array.from({ length: 12_000 }, (_, index) => `${index + 1}:`);
    const found = await readFiles({ ...shpFiles(1, points(names.length)), "t.dbf": namesDbf(names) });
    expect(pairsOf(found)).toEqual(names.map((name, index) => name + (index + 1)));
  });

  it.each([[["a", "b"]], [["a", "b", "c", "d"]]])("refuses three shapes with the rows %j", async (names) => {
    const files = { ...sample(), "t.dbf": namesDbf(names) };
    await expect(readFiles(files)).rejects.toThrow(`3 shapes, but the .dbf file has ${names.length} rows`);
    await expect(readFiles(without(files, "t.shx"))).rejects.toMatchObject(DAMAGED);
  });

  it("refuses an index that leaves shapes out", async () => {
    const files = { ...shpFiles(1, points(2)), "t.shp": sample()["t.shp"] };
    await expect(readFiles(files)).rejects.toThrow("more shapes than the .shx file lists");
  });
});

describe("sidecars", () => {
  it("finds them in any letter case, and passes the .prj on", async () => {
    const prj =
      'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
    const { "t.shp": shp, "t.dbf": table } = sample();
    const found = await readFiles({ "T.shp": shp, "t.DBF": table, "T.Prj": `\ufeff${prj}\r\n` });
    expect(pairsOf(found)).toEqual(["a1", "b2", "c3"]);
    expect(found.shape.crs).toBe(prj);
  });

  it.each([
    ["no .dbf", without(sample(), "t.dbf"), "missing-sidecar"],
    ["a .shx that is cut short", { ...sample(), "t.shx": sample()["t.shx"].subarray(0, 108) }, "damaged-sidecar"],
    ["a .prj that is not WKT", { ...sample(), "t.prj": "Projection UTM\nZone 10" }, "damaged-sidecar"],
  ])("warns of %s", async (_, files, code) => {
    const found = await readFiles(files);
    expect(found.records).toHaveLength(3);
    expect(found.shape.crs).toBeUndefined();
    expect(codesOf(found.warnings)).toEqual([code]);
  });
});

it("gives the columns of a file with no records", async () => {
  const found = await readFiles({ ...shpFiles(5, []), "t.dbf": namesDbf([]) });
  expect(found).toMatchObject({ columns: ["name", "geometry"], records: [], shape: { type: "MultiPolygon" } });
});

it("renames columns that repeat, or that have the shapes' name", async () => {
  const fields = ["GEOMETRY", "population", "population"].map((name) => [name, "C", 1]);
  const found = await readFiles({ ...shpFiles(1, []), "t.dbf": dbf(fields, []) });
  expect(found.columns).toEqual(["GEOMETRY_2", "population", "population_2", "geometry"]);
});

describe("damage and limits", () => {
  it.each(["t.shp", "t.dbf"])("refuses %s cut at any byte", async (name) => {
    const whole = sample()[name];
    // A .dbf is whole without its last byte, the end mark.
    for (let length = 0; length < whole.length - 1; length += 3) {
      await expect(readFiles({ ...sample(), [name]: whole.subarray(0, length) })).rejects.toMatchObject(DAMAGED);
    }
  });

  it("refuses a record past the limit, naming the option", async () => {
    const reading = readFiles(sample(), { options: { "max-record-size": 10 } });
    await expect(reading).rejects.toMatchObject({
      code: "limit-exceeded",
      hint: expect.stringContaining("max-record-size"),
    });
  });

  it("gives only coded errors for mutated files", async () => {
    const ring = [
      [0, 0, 1, 2],
      [0, 9, 1, 2],
      [9, 9, 1, 2],
      [0, 0, 1, 2],
    ];
    const fields = [
      ["c", "C", 4],
      ["n", "N", 6],
      ["d", "D", 8],
      ["t", "T", 8],
      ["m", "M", 4],
      ["v", "V", 3, 2],
      ["_NullFlags", "0", 1],
    ];
    const row = ["é", "1.5", "20240229", int32(2_460_000, 5), int32(1), "ab", [0]];
    const originals = {
      ...shpFiles(15, [pathsRecord(15, [ring, ring.toReversed()]), pathsRecord(15, [ring])]),
      "t.dbf": dbf(fields, [row, row], { version: 0x30 }),
      "t.fpt": Buffer.concat([bigEndian(2, 32), Buffer.alloc(24), bigEndian(1, 2), Buffer.from("hi")]),
      "t.prj": Buffer.from(
        'GEOGCS["x",DATUM["y",SPHEROID["z",6378137,298.25]],PRIMEM["G",0],UNIT["D",0.0174532925199433]]',
      ),
    };
    expect((await readFiles(originals)).records).toHaveLength(2);
    const edit = fc.tuple(
      fc.constantFrom(...Object.keys(originals)),
      fc.noBias(fc.nat(999)),
      fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0xff)),
    );
    const property = fc.asyncProperty(
      fc.array(edit, { minLength: 1, maxLength: 6 }),
      fc.boolean(),
      async (edits, indexed) => {
        const files = Object.fromEntries(Object.entries(originals).map(([name, bytes]) => [name, Buffer.from(bytes)]));
        for (const [name, at, byte] of edits) files[name][at % files[name].length] = byte;
        await readFiles(indexed ? files : without(files, "t.shx")).catch((error) => {
          if (!(error instanceof TabliftError)) throw error;
        });
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: 500 });
  });
});
