import { describe, expect, test } from "vitest";
import { ExactNumber, toJson } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const read = (text, setup) => readWith(plugins[0], typeof text === "string" ? text : JSON.stringify(text), setup);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const many = (count) => Array.from({ length: count }, (_, id) => ({ id, name: `place number ${id}` }));

describe("values", () => {
  test.each([
    ["9007199254740991", 9007199254740991],
    ["9007199254740993", 9007199254740993n],
    ["-123456789012345678901", -123456789012345678901n],
    ["0.1", 0.1],
    ["0.10000000000000001", 0.1],
    ["0.30000000000000004", 0.30000000000000004],
    ["1.500000000000000000000", 1.5],
    ["1E3", 1000],
    ["0e99999", 0],
    ["0.1234567890123456789", new ExactNumber("0.1234567890123456789")],
    ["9007199254740993.0", new ExactNumber("9007199254740993.0")],
    ["1e400", new ExactNumber("1e400")],
    ["1e-400", new ExactNumber("1e-400")],
    ["NaN", Number.NaN],
    ["-Infinity", -Infinity],
  ])("%s", async (text, value) => {
    expect((await read(`[{"n":${text}}]`, { chunkSize: 3 })).records).toStrictEqual([{ n: value }]);
  });

  test("keys keep their order, whatever they are", async () => {
    const nested = '{"z":1,"2021":2,"2020":3,"__proto__":{"a":4}}';
    const { columns, records } = await read(`[{"b":1,"10":2,"2":3,"__proto__":4,"n":${nested}}]`);
    expect(columns).toEqual(["b", "10", "2", "__proto__", "n"]);
    expect(toJson(records[0].n)).toBe(nested);
  });

  test("a repeated key keeps both values", async () => {
    const found = await read('[{"id":1,"id":2,"n":{"a":1,"a":2}},{"id":3,"id":4}]');
    expect(found.records).toEqual([
      { id: 1, id_2: 2, n: { a: 1, a_2: 2 } },
      { id: 3, id_2: 4 },
    ]);
    expect(codes(found)).toEqual(["repeated-key"]);
  });

  test("comments and trailing commas are passed over", async () => {
    const found = await read('// note\n[ /* a\nb */\n{"a":"//",},\n]', { chunkSize: 1 });
    expect(found).toMatchObject({ records: [{ a: "//" }], places: ["line 4"] });
  });
});

describe("finding the records", () => {
  const rows = [{ a: 1 }, { a: 2 }];
  test.each([
    ["an array", rows, ".", []],
    ["a wrapped array", { v: 1, result: { rows } }, "result.rows", ["data-left-out"]],
    ["a key with a dot", { "odata.value": rows }, "odata.value", []],
    ["rows beside longer descriptions", { fields: many(30), found: rows }, "found", ["data-left-out"]],
    ["the larger of two", { cats: [{ b: 1 }], dogs: rows }, "dogs", ["other-records"]],
    ["a page and its list", [{ page: 1 }, rows], "1", ["data-left-out"]],
    ["rows with their columns", { data: [[1], [2]], columns: ["a"] }, "data", []],
    [
      "rows with their columns elsewhere",
      { meta: { columns: [{ name: "a" }] }, data: [[1], [2]] },
      "data",
      ["data-left-out"],
    ],
    ["rows with their column names", { set: { column_names: ["a"], data: [[1], [2]] } }, "set.data", []],
    ["rows with their types", { meta: [{ name: "a", type: "Int" }], data: [[1], [2]] }, "data", []],
    ["a list beside an empty one", { places: rows, data: [] }, "places", []],
    ["an array of pages", [[rows[0]], [], [rows[1]]], ".", []],
    ["rows with a header row", [["a"], [1], [2]], ".", []],
    ["lines", '{"a":1}\r\n\r\n{"a":2}', ".", []],
    ["lines of arrays", '["a"]\n[1]\n[2]\n', ".", []],
    ["concatenated values", '{\n"a": 1\n}{"a":2}', ".", []],
    ["concatenated pages", '[{"a":1}]\n[]\n[{"a":2}]', ".", []],
    ["a JSON text sequence", '\x1e{"a":1}\n\x1e{"a":2}\n', ".", []],
  ])("%s", async (_name, document, path, warnings) => {
    const guessed = await read(document);
    expect(guessed).toMatchObject({ records: rows, unreadable: [], detected: { records: path } });
    expect(codes(guessed)).toEqual(warnings);
    expect(await read(document, { settings: { records: path } })).toMatchObject({
      records: rows,
      detected: { records: path },
    });
  });

  test("a given path leads through arrays, and may be spelled as in JSONPath", async () => {
    const found = await read(
      { groups: [{ name: "x", rows }, { rows }] },
      { settings: { records: "$.groups[*].rows" } },
    );
    expect(found).toMatchObject({ records: [...rows, ...rows], detected: { records: "groups.rows" } });
    expect(found.warnings[0].message).toContain("groups.name");
  });

  test("a path that leads nowhere names those that do", async () => {
    await expect(read({ rows }, { settings: { records: "row" } })).rejects.toMatchObject({
      code: "records-not-found",
      hint: "Try --records rows.",
    });
  });

  test("records by their keys keep the key", async () => {
    const { records } = await read({ k1: { a: 1, b: [{ c: 1 }] }, k2: { a: 2 } });
    expect(records).toEqual([
      { _key: "k1", a: 1, b: [{ c: 1 }] },
      { _key: "k2", a: 2 },
    ]);
  });

  test.each([[[]], [{ places: [] }], [{ total: 0, places: [] }], [{ fields: many(9), records: [] }]])(
    "an empty list has no records: %j",
    async (document) => expect((await read(document)).records).toEqual([]),
  );

  test("an object with no list is one record, with a warning if it is nested", async () => {
    expect(await read({ a: 1 })).toMatchObject({ records: [{ a: 1 }], warnings: [] });
    expect(codes(await read({ a: [1, 2], b: [3] }))).toEqual(["one-record"]);
    expect((await read({ a: 1, b: 2, links: rows })).records).toEqual([{ a: 1, b: 2, links: rows }]);
  });

  test.each([
    [{ a: [1, 2], b: ["x", null] }, undefined],
    [{ a: { 0: 1, 1: 2 }, b: { 0: "x", 1: null } }, undefined],
    [{ hourly: { a: [1, 2], b: ["x", null] } }, "hourly"],
  ])("a table written by column: %j", async (document, records) => {
    const found = await read(document, { settings: { records } });
    expect(found.records).toEqual([
      { a: 1, b: "x" },
      { a: 2, b: null },
    ]);
    expect(codes(found)).toEqual(["read-by-column"]);
    expect((await read(document, { settings: { records: "." } })).records).toEqual([document]);
  });

  test("columns keep an index that is data, and may be long", async () => {
    expect((await read('{"a":{"7":1,"3":2}}')).records).toEqual([
      { _key: "7", a: 1 },
      { _key: "3", a: 2 },
    ]);
    const column = new Array(600).fill("x".repeat(1000));
    expect((await read({ a: column, b: column })).columns).toEqual(["a", "b"]);
  });

  test("a first row of numbers is a record, unless they are years", async () => {
    const found = await read('[[1.5,"x"],[2,"y"]]');
    expect([found.records[0], codes(found)]).toEqual([{ column_1: 1.5, column_2: "x" }, ["doubtful-header"]]);
    expect((await read('[["town",2020],["Aal",7]]')).columns).toEqual(["town", "2020"]);
  });

  test("records by their keys need not start alike", async () => {
    const { records } = await read({ k1: { a: 1, b: 2 }, k2: { b: 3 }, k3: { c: 4, b: 5 } });
    expect(records.map(({ _key }) => _key)).toEqual(["k1", "k2", "k3"]);
  });

  test("one line is one record, whatever lists it holds", async () => {
    expect((await read({ id: 1, rows }, { name: "x.ndjson" })).records).toEqual([{ id: 1, rows }]);
  });

  test("a list that comes after a large one is told of", async () => {
    const found = await read({ first: many(30_000), second: rows });
    expect(found.records).toHaveLength(30_000);
    expect(found.warnings).toMatchObject([{ message: expect.stringContaining("second") }]);
  });

  test("an item of another kind is rejected", async () => {
    const found = await read('[{"a":1},null,5,{"a":2}]');
    expect(found.records).toEqual(rows);
    expect(found.unreadable.map(({ code, at }) => `${code} ${at}`)).toEqual([
      "not-a-record record 2",
      "not-a-record record 3",
    ]);
  });
});

describe("damage", () => {
  test.each(['{"a":', '{"a":[', '{"a":"x', '{"a":5},"b":6}', "oops", '{"a":007}', '{"a":"\\q"}'])(
    "the line %s costs one record, first or not",
    async (bad) => {
      for (const line of [1, 2, 3]) {
        const lines = ['{"a":1}', '{"a":2}'].toSpliced(line - 1, 0, bad);
        const found = await read(`${lines.join("\n")}\n`, { chunkSize: 2 });
        expect(found.records).toEqual([{ a: 1 }, { a: 2 }]);
        expect(found.unreadable).toMatchObject([{ code: "bad-json", at: `line ${line}`, content: bad }]);
      }
    },
  );

  test.each([
    '[{"a":1},{"a":2}',
    '{"a":1}\n{"a":2',
    '{"rows":[\n{"a":1},\n{"a":2}\n',
    '{"rows":[{"a":1}]',
    '[\n{"a":1}\n',
  ])("%j is cut short", async (text) => {
    await expect(read(text)).rejects.toMatchObject({
      code: "damaged-file",
      message: expect.stringContaining("cut short"),
    });
  });

  test("a syntax error in a document is refused with its line", async () => {
    await expect(read('[\n{"a":1},\n{a:2}\n]')).rejects.toMatchObject({ code: "damaged-file", at: "line 3" });
  });

  test.each([
    ["max-nesting", "[".repeat(100_000), {}],
    ["max-cell-size", [{ a: "x".repeat(11) }], { "max-cell-size": 10 }],
    ["max-record-size", [{ a: many(20) }], { "max-record-size": 100 }],
    ["max-record-size", `[{"a":"${"x".repeat(1000)}`, { "max-record-size": 100 }],
    ["max-columns", [{ a: 1 }, { b: 1 }, { c: 1 }], { "max-columns": 2 }],
  ])("%s", async (name, document, options) => {
    await expect(read(document, { options, chunkSize: 50 })).rejects.toMatchObject({
      code: "limit-exceeded",
      hint: expect.stringContaining(name),
    });
  });
});
