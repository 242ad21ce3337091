// Never run: row-types.test.ts has the compiler check it against the built package.

import { defineModel, type Geometry, type ModelDefinition, type Row, type RowOf, read, type Value } from "tablift";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const places = defineModel({
  name: "places",
  fields: [
    { name: "serial", type: "integer", generated: "increment" },
    { name: "id", type: "integer" },
    { name: "name", type: "string", constraints: { required: true }, transform: (value) => String(value).trim() },
    { name: "kind", type: "string", constraints: { enum: ["city", "town"] } },
    { name: "area", type: "number", default: 0 },
    { name: "budget", type: "decimal", scale: 2 },
    { name: "capital", type: "boolean" },
    { name: "founded", type: "year" },
    { name: "photo", type: "string", format: "binary" },
    { name: "scores", type: "list", itemType: "number" },
    { name: "extras", type: "array" },
    { name: "rank", type: { name: "rank", storedAs: "integer", parse: (value) => String(value).length } },
    { name: "location", type: "geometry" },
    { name: "untyped" },
  ],
  primaryKey: ["id"],
  checks: [
    (row) => {
      expectTypeOf(row.area).toEqualTypeOf<number>();
      expectTypeOf(row).not.toHaveProperty("serial");
      return row.area < 0 ? "is negative" : undefined;
    },
    { exactlyOneOf: ["kind", "capital"] },
    z.object({ name: z.string() }),
  ],
});

expectTypeOf(places).toExtend<ModelDefinition>();
expectTypeOf<RowOf<typeof places>>().toEqualTypeOf<{
  readonly id: number | bigint;
  readonly name: string;
  readonly kind: "city" | "town" | null;
  readonly area: number;
  readonly budget: string | null;
  readonly capital: boolean | null;
  readonly founded: number | null;
  readonly photo: Uint8Array | null;
  readonly scores: readonly number[] | null;
  readonly extras: readonly Value[] | null;
  readonly rank: number | null;
  readonly location: Geometry | null;
  readonly untyped: string | null;
}>();

for await (const row of read("places.csv", { model: places })) {
  expectTypeOf(row).toEqualTypeOf<RowOf<typeof places>>();
}

const keyed = defineModel({ fields: [{ name: "day", type: "date" }], primaryKey: "day" });
expectTypeOf<RowOf<typeof keyed>>().toEqualTypeOf<{ readonly day: string }>();

const unkeyed = defineModel({ fields: [{ name: "day", type: "date" }] });
expectTypeOf<RowOf<typeof unkeyed>>().toEqualTypeOf<{ readonly day: string | null }>();

expectTypeOf<RowOf<ModelDefinition>>().toEqualTypeOf<Row>();
expectTypeOf({ fields: [{ name: "a", type: "int" }] } as const).not.toExtend<Parameters<typeof defineModel>[0]>();

declare const pathOrModel: string | ModelDefinition;
for await (const row of read("places.csv", { model: pathOrModel })) expectTypeOf(row).toEqualTypeOf<Row>();

declare const limit: number;
const narrow = defineModel({
  fields: [
    { name: "age", type: "integer", constraints: { minimum: 0, maximum: 150 } },
    { name: "widest", type: "integer", constraints: { exclusiveMinimum: -999999999999999, maximum: 999999999999999 } },
    { name: "unsafe", type: "integer", constraints: { minimum: 0, maximum: 1e16 } },
    { name: "huge", type: "integer", constraints: { minimum: -1e30, maximum: 0 } },
    { name: "oneSided", type: "integer", constraints: { maximum: 9 } },
    { name: "computed", type: "integer", constraints: { minimum: 0, maximum: limit } },
    { name: "grade", type: "integer", categories: [1, { value: 2, label: "good" }] },
    { name: "status", type: "string", categories: ["open", { value: "shut", label: "Closed" }, 3] },
    { name: "subset", categories: ["a", "b"], constraints: { enum: ["a"] } },
    { name: "spot", type: "geometry", geometryType: "PointZ" },
    { name: "area", type: "geometry", geometryType: "multipolygon zm" },
    { name: "made", type: "geometry", point: { x: "lon", y: "lat" } },
    { name: "mixed", type: "geometry", geometryType: "GeometryZ" },
  ],
});
type Narrow = { [Name in keyof RowOf<typeof narrow>]: NonNullable<RowOf<typeof narrow>[Name]> };
expectTypeOf<Narrow["age"]>().toEqualTypeOf<number>();
expectTypeOf<Narrow["widest"]>().toEqualTypeOf<number>();
expectTypeOf<Narrow["unsafe"]>().toEqualTypeOf<number | bigint>();
expectTypeOf<Narrow["huge"]>().toEqualTypeOf<number | bigint>();
expectTypeOf<Narrow["oneSided"]>().toEqualTypeOf<number | bigint>();
expectTypeOf<Narrow["computed"]>().toEqualTypeOf<number | bigint>();
expectTypeOf<Narrow["grade"]>().toEqualTypeOf<1 | 2>();
expectTypeOf<Narrow["status"]>().toEqualTypeOf<"open" | "shut" | "3">();
expectTypeOf<Narrow["subset"]>().toEqualTypeOf<"a">();
expectTypeOf<Narrow["spot"]["coordinates"]>().toEqualTypeOf<number[]>();
expectTypeOf<Narrow["area"]["type"]>().toEqualTypeOf<"MultiPolygon">();
expectTypeOf<Narrow["made"]["type"]>().toEqualTypeOf<"Point">();
expectTypeOf<Narrow["mixed"]["type"]>().toEqualTypeOf<Geometry["type"]>();

defineModel({ fields: [{ name: "a" }], read: { part: "Data", decimal: "comma" } });
// @ts-expect-error The table of options gives `read` its types.
defineModel({ fields: [{ name: "a" }], read: { decimal: "coma" } });
