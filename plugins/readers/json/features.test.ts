import { describe, expect, test } from "vitest";
import { TemporalValue } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const read = (...values) => readWith(plugins[0], values.map((value) => JSON.stringify(value)).join("\n"));
const point = { type: "Point", coordinates: [1, 2] };
const feature = (properties, more) => ({ type: "Feature", properties, geometry: point, ...more });
const collection = (features, more) => ({ type: "FeatureCollection", features, ...more });
const crs = (name) => ({ crs: { type: "name", properties: { name } } });

describe("GeoJSON", () => {
  test.each([
    ["a collection", [collection([feature({ a: [{ b: 1 }] })], { name: "x", bbox: [1, 2, 1, 2] })]],
    ["one feature", [feature({ a: [{ b: 1 }] })]],
    ["an array of features", [[feature({ a: [{ b: 1 }] })]]],
  ])("%s", async (_name, values) => {
    expect(await read(...values)).toMatchObject({
      columns: ["a", "geometry"],
      records: [{ a: [{ b: 1 }], geometry: point }],
      shape: { column: "geometry", crs: "EPSG:4326" },
      warnings: [],
    });
  });

  test("a geometry alone is a record", async () => {
    const line = { type: "LineString", coordinates: [point.coordinates, [3, 4]] };
    expect((await read(line)).records).toEqual([{ geometry: line }]);
  });

  test.each([
    ["urn:ogc:def:crs:EPSG::25832", "EPSG:25832"],
    ["urn:ogc:def:crs:EPSG:6.6:2154", "EPSG:2154"],
    ["http://www.opengis.net/def/crs/EPSG/0/3857", "EPSG:3857"],
    ["EPSG:27700", "EPSG:27700"],
    ["urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"],
  ])("the crs %s", async (name, code) => {
    expect((await read(collection([feature({})], crs(name)))).shape.crs).toBe(code);
  });

  test("a crs after many features is known from the first batch", async () => {
    const features = Array.from({ length: 12_000 }, (_, id) => feature({ id }));
    expect((await read(collection(features, crs("EPSG:3857")))).shape.crs).toBe("EPSG:3857");
  });

  test("coordinate systems are never mixed", async () => {
    const pages = [collection([feature({})], crs("EPSG:3857")), collection([feature({})])];
    await expect(read(...pages)).rejects.toMatchObject({ code: "mixed-crs" });
    const found = await read(feature({}), feature({}, crs("EPSG:3857")));
    expect(found.unreadable).toMatchObject([{ code: "mixed-crs", at: "line 2" }]);
  });

  test("an id is never lost", async () => {
    const ids = async (...pairs) => {
      const { records } = await read(collection(pairs.map(([id, properties]) => feature(properties, { id }))));
      return records.map(({ geometry, ...rest }) => rest);
    };
    expect(await ids([7, { a: 1 }])).toEqual([{ id: 7, a: 1 }]);
    expect(await ids(["x.1", { id: 1 }], ["x.2", {}])).toEqual([{ feature_id: "x.1", id: 1 }, { feature_id: "x.2" }]);
    expect(await ids([1, { id: 1 }], [9, { id: 2 }])).toEqual([{ id: 1 }, { feature_id: 9, id: 2 }]);
  });

  test("a property named geometry, and foreign members, are told of", async () => {
    const found = await read(collection([feature({ geometry: "round" }, { title: "t" })]));
    expect(found.records).toEqual([{ geometry_2: "round", geometry: point }]);
    expect(found.warnings.map(({ code }) => code)).toEqual(["repeated-key", "data-left-out"]);
  });

  test.each([[["1", "2"]], [[1]], [[[1, 2]]], [[null, 2]]])("the point %j costs its feature", async (coordinates) => {
    const features = [feature({}, { geometry: { type: "Point", coordinates } }), feature(null, { geometry: null })];
    expect(await read(collection(features))).toMatchObject({
      records: [{ geometry: null }],
      unreadable: [{ code: "bad-geometry", at: "record 1" }],
    });
  });
});

describe("Esri JSON", () => {
  const fields = [
    { name: "at", type: "esriFieldTypeDate" },
    { name: "n", type: "esriFieldTypeInteger" },
  ];
  const described = { fields, geometryType: "esriGeometryPoint", spatialReference: { wkid: 102100, latestWkid: 3857 } };
  const one = { attributes: { at: -86_399_999, n: 5 }, geometry: { x: 1, y: 2 } };
  const record = { at: new TemporalValue("1969-12-31T00:00:00.001Z"), n: 5, geometry: point };

  test("dates, the spatial reference and the transfer limit", async () => {
    const found = await read({ ...described, features: [one], exceededTransferLimit: true });
    expect(found.records).toStrictEqual([record]);
    expect(found).toMatchObject({ shape: { crs: "EPSG:3857" }, warnings: [{ code: "partial-result" }] });
  });

  test("descriptions that come after many features", async () => {
    const found = await read({ features: Array(12_000).fill(one), ...described });
    expect(found.records[0]).toStrictEqual(record);
    expect(found.shape.crs).toBe("EPSG:3857");
  });

  test("a table has no shape", async () => {
    const found = await read({ fields, features: [{ attributes: { n: 5 } }] });
    expect(found).toMatchObject({ columns: ["n"], shape: undefined, warnings: [] });
  });

  test("quantized coordinates are refused", async () => {
    const quantized = { ...described, transform: { scale: [2, 2] }, features: [one] };
    await expect(read(quantized)).rejects.toMatchObject({ code: "unsupported-file" });
  });

  test("other records with attributes stay as they are", async () => {
    const data = [{ type: "article", id: "1", attributes: { title: "t" } }];
    expect((await read({ data })).records).toEqual(data);
  });
});
