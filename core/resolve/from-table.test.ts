import { describe, expect, it } from "vitest";
import { ValueProblem } from "../convert/converter.js";
import { columnOf, compileField } from "../convert/field.js";
import { modelOfTable } from "./from-table.js";
import { resolveModel } from "./resolve.js";

const modelOf = (columns, keys = {}) =>
  resolveModel(modelOfTable({ columns, primaryKey: [], uniqueKeys: [], ...keys }));

describe("a table as the model", () => {
  it.each([
    { type: "integer", generated: true },
    { type: "integer", required: true, minimum: -(2n ** 63n), maximum: 2n ** 63n - 1n },
    { type: "string", maxLength: 5, enum: ["007", "NO"] },
    { type: "decimal", precision: 8, scale: 2 },
    { type: "binary", maxLength: 16 },
    { type: "geometry", geometry: { type: "MultiPolygon", dimensions: "XYZ", crs: "EPSG:25833" } },
    { type: "geometry", geometry: { type: "Geometry" } },
    ...["number", "boolean", "date", "time", "datetime", "json"].map((type) => ({ type })),
  ])("gives its $type column back", async (column) => {
    const { fields, warnings } = await modelOf([{ name: "a", ...column }]);
    expect(columnOf(fields[0])).toEqual({ name: "a", ...column });
    expect(warnings).toEqual([]);
  });

  it("leaves out computed columns, and the keys that need them", async () => {
    const columns = [
      { name: "id", type: "integer" },
      { name: "made", type: "datetime", required: true, hasDefault: true },
      { name: "total", type: "number", readOnly: true },
    ];
    expect(await modelOf(columns, { primaryKey: ["id"], uniqueKeys: [["made"], ["made", "total"]] })).toMatchObject({
      fields: [{ name: "id" }, { name: "made", constraints: { required: true } }],
      primaryKey: ["id"],
      uniqueKeys: [["made"]],
    });
  });

  it("keeps apart columns whose names fold together", async () => {
    const { fields } = await modelOf(["a b", "a_b"].map((name) => ({ name, type: "string" })));
    expect(fields.map(({ from }) => from)).toEqual([["a b"], ["a_b"]]);
  });

  it("takes any JSON for a JSON column, and fills in a constant default", async () => {
    const { fields } = await modelOf([{ name: "a", type: "json", hasDefault: true, default: "none" }]);
    const { convert } = await compileField(fields[0], { warn() {} });
    const cells = [{ a: 1 }, "[1]", 2, null, "{"].map((value) => convert(value));
    expect(cells).toEqual([{ a: 1 }, [1], 2, "none", expect.any(ValueProblem)]);
  });
});
