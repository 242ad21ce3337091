import { describe, expect, it } from "vitest";
import { ExactNumber, TemporalValue } from "../contracts/values.js";
import { printModel } from "./print.js";
import { batchOf, inferColumn, profileOf } from "./profile.test-support.js";

describe("a column's type", () => {
  it.each([
    [["1", " -20 ", "", "  ", null, 3], { type: "integer" }],
    [[1, 2n ** 63n - 1n], { type: "integer" }],
    [["1", "2", "2.5"], { type: "number" }],
    [["12.50", "3.10", "7"], { type: "number" }],
    [["1.5", "2.50", ".5", "1e5", "6.02E+23", "0.10000000000000001"], { type: "number" }],
    [["1.234", "2.5"], { type: "number", decimalChar: "." }],
    [["1,234", "1,234,567"], { type: "integer", decimalChar: "." }],
    [["1.234", "1 234,5"], { type: "number", decimalChar: "," }],
    [["1.5", "0.12345678901234567890123"], { type: "decimal" }],
    [[0.5, 2n ** 60n + 1n], { type: "decimal" }],
    [[new ExactNumber("12345678901234567890.123")], { type: "decimal" }],
    [["true", "FALSE", true], { type: "boolean" }],
    [["2026-05-03", "3 May 2026", new TemporalValue("2026-05-03")], { type: "date" }],
    [["2026-05-03", "2026-05-03 10:15"], { type: "datetime" }],
    [["2026-05-03T10:15:00+02:00", new Date(0)], { type: "datetime" }],
    [["03.05.2026", "13.5.2026"], { type: "date", dateOrder: "dmy" }],
    [["5/3/2026 9:15 PM", "5/13/2026 10:00 AM"], { type: "datetime", dateOrder: "mdy" }],
    [["03/05/2026", "13.05.2026"], { type: "date", dateOrder: "dmy" }],
    [["10:15:00", "9:05 pm", new TemporalValue("23:59:59.5")], { type: "time" }],
    [[{ a: 1 }, {}], { type: "object" }],
    [[[1], []], { type: "array" }],
    [[Uint8Array.of(1)], { type: "string", format: "binary" }],
  ])("is found for %o", async (values, typing) => {
    expect(await inferColumn(values)).toMatchObject({ typing, warnings: [] });
    expect((await inferColumn(values)).typing).toEqual(typing);
  });

  it.each([
    ["1", "00731"],
    ["4111111111111111"],
    ["+4712345678"],
    ["555 123 456"],
    ["192.168.100.200"],
    ["0E12", "1.5"],
    ["1e5", "12"],
    ["1.", "2."],
    ["(12)"],
    ["Y", "N"],
    ["T", "F"],
    [" ", null],
    [1, true],
    [{}, []],
    [{}, "text"],
    ["2026-02-30"],
    ["2026-05-03", "20260503"],
    ["2026.1.2"],
    ["12:30"],
    ["24:00:00"],
    ["2026-05-03T10:15:00Z", "2026-05-03T10:15:00"],
    ["2026-05-03T10:15:00.123456789"],
    [new ExactNumber("1e400")],
    [1, 2n ** 64n],
  ])("is text for %o", async (...values) => {
    expect(await inferColumn(values)).toMatchObject({ typing: { type: "string" }, warnings: [] });
  });

  it.each([["1", "NA"], ["1.5", "NaN"], ["$5", "$6"], ["5%"], ["03/05/26"]])(
    "is text, with a notice, for %o",
    async (...values) => {
      expect(await inferColumn(values)).toMatchObject({
        typing: { type: "string" },
        warnings: [{ code: "could-be-typed" }],
      });
    },
  );

  it.each([
    [["03/05/2026", "04/06/2026"], {}, "--date-order dmy"],
    [["13/05/2026", "05/13/2026"], {}, "--date-order"],
    [["1.234", "2"], {}, "--decimal point"],
    [["1.5", "1,5"], {}, "--decimal"],
    [["1.9", "1.10"], {}, '"1.10" may be a version'],
    [["2.0", "2.1"], { name: "appVersion" }, '"2.0" may be a version'],
  ])("is text, with a warning, for %j", async (values, options, words) => {
    expect(await inferColumn(values, options)).toMatchObject({
      typing: { type: "string" },
      warnings: [{ code: "kept-as-text", message: expect.stringContaining(words) }],
    });
  });

  it.each([
    [["03/05/2026"], { dateOrder: "mdy" }, { type: "date", dateOrder: "mdy" }],
    [["1.234"], { decimal: "comma" }, { type: "integer", decimalChar: "," }],
    [["1.234"], { decimal: "point" }, { type: "number", decimalChar: "." }],
    [["1.5"], { decimal: "comma" }, { type: "string" }],
    [[1, 1e16], { noisyNumbers: true }, { type: "number" }],
  ])("of %j follows %j", async (values, options, typing) => {
    expect((await inferColumn(values, options)).typing).toEqual(typing);
  });
});

describe("columns", () => {
  const fieldsOf = async (...batches) => (await profileOf(batches)).definition.fields;

  it("are added when they come late, and tablift's own are left out", async () => {
    const fields = await fieldsOf(batchOf(["a"], [[1]]), batchOf(["a", "b", "_tablift_error"], [[1, true, "x"]]));
    expect(fields).toEqual([
      { name: "a", type: "integer" },
      { name: "b", type: "boolean" },
    ]);
  });

  it("must be there, and an unreadable record tells why they are not", async () => {
    const unreadable = [{ position: 1, code: "bad-json", message: "is cut short" }];
    await expect(fieldsOf(batchOf([], [], { unreadable, place: (line) => `line ${line}` }))).rejects.toMatchObject({
      code: "no-columns",
      problems: [{ at: "line 1", message: "is cut short" }],
    });
  });

  it("are one where files spell them differently", async () => {
    const fields = await fieldsOf(batchOf(["Unit Price"], [["1"]]), batchOf(["unit_price"], [["1.5"]]));
    expect(fields).toEqual([{ name: "Unit Price", type: "number" }]);
  });

  it("stay apart where one table has both", async () => {
    const fields = await fieldsOf(batchOf(["Id", "ID", "id_2", ""], [["1", "x", "2", "3"]]), batchOf(["id"], [["4"]]));
    expect(fields).toEqual([
      { name: "Id", type: "integer", from: ["Id", "id"] },
      { name: "ID_3", type: "string", from: "ID" },
      { name: "id_2", type: "integer" },
      { name: "column_4", type: "integer", from: "" },
    ]);
  });

  it("are parted again when two spellings meet late", async () => {
    const fields = await fieldsOf(batchOf(["a"], [[1]]), batchOf(["A"], [["x"]]), batchOf(["A", "a"], [[1, 1]]));
    expect(fields[1]).toEqual({ name: "A_2", type: "string", from: "A" });
  });

  const point = (...coordinates) => ({ type: "Point", coordinates });

  it.each([
    [[point(1, 2), null], "Point"],
    [[point(1, 2, 3), { type: "MultiPoint", coordinates: [[1, 2, 3]] }], "MultiPointZ"],
    [[{ ...point(1, 2, 3), measured: true }], "PointM"],
    [[point(1, 2), { type: "LineString", coordinates: [] }], "Geometry"],
    [[point(1, 2), point(1, 2, 3)], "Geometry"],
  ])("of shapes get the narrowest type: %j", async (shapes, geometryType) => {
    const shape = { column: "geometry", type: "Geometry", crs: "EPSG:4326" };
    const rows = shapes.map((geometry) => [geometry]);
    expect(await fieldsOf(batchOf(["geometry"], rows, { shape }))).toEqual([
      { name: "geometry", type: "geometry", geometryType, crs: "EPSG:4326" },
    ]);
  });
});

describe("suggestions", () => {
  async function modelOf(lines, suggest = true) {
    const [columns, ...rows] = lines.map((line) => line.split(";"));
    return (await profileOf([batchOf(columns, rows)], { suggest })).definition;
  }
  const places = ["name;placeId;Lat;Lng", "Oslo;7;59,91;10,75", "NO;3;;"];

  it("are printed with the model", async () => {
    expect(await printModel(await modelOf(places))).toBe(
      [
        "fields:",
        "  - { name: name, type: string }",
        "  - { name: placeId, type: integer }",
        '  - { name: Lat, type: number, decimalChar: "," }',
        '  - { name: Lng, type: number, decimalChar: "," }',
        '  - { name: location, type: geometry, geometryType: Point, crs: "EPSG:4326", point: { x: Lng, y: Lat } }',
        "primaryKey: [ placeId ]\n",
      ].join("\n"),
    );
  });

  it("are made only when asked for", async () => {
    const model = await modelOf(places, false);
    expect([model.primaryKey, model.fields.length]).toEqual([undefined, 4]);
  });

  it.each([[["id", "2", "1", "2"]], [["id", "1", " "]], [["id", "1000", "1,000", "1,000,000"]], [["id", "1"]]])(
    "have no key for %j",
    async (lines) => expect((await modelOf(lines)).primaryKey).toBeUndefined(),
  );

  it.each([[["lat;lon", "91;1"]], [["lat;lon", "1;"]], [["lat;lon", "1,234;1", "1.5;1"]], [["a_lat;b_lon", "1;1"]]])(
    "have no point for %j",
    async (lines) => expect((await modelOf(lines)).fields).toHaveLength(2),
  );
});
