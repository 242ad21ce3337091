import { join } from "node:path";
import { check, inspect } from "tablift";
import { expect, test } from "vitest";
import { fixture, scratch } from "../support/cli.js";
import { csv, file, through } from "../writer/support.js";

const fields = [{ name: "n", type: "number" }];
const modelFile = (yaml: string) =>
  join(scratch({ "m.yaml": `${yaml}\nfields: [{ name: n, type: number }]` }), "m.yaml");

test("a model says how its files are read, and an option overrides it", async () => {
  const model = modelFile("read: { decimal: comma, delimiter: ';', headerRow: 2 }");
  const input = csv("old", "n", "1,234");
  expect((await through(input, model)).rows).toEqual([{ n: 1.234 }]);
  expect((await through(input, model, { decimal: "point" })).rows).toEqual([{ n: 1234 }]);
  expect((await through(csv("5", "6"), model, { header: false })).rows).toEqual([{ n: 5 }, { n: 6 }]);
});

test("a value is read as its flag would read it", async () => {
  for (const missing of ["-9.0", "[NA, -9.0]"]) {
    const { rows } = await through(csv("n", "-9.0", "-9"), modelFile(`read: { missing: ${missing} }`));
    expect(rows).toEqual([{ n: null }, { n: -9 }]);
  }
});

test("it chooses the part, and sets readers' options and limits but no store's", async () => {
  const page = file("t.html", [1, 2].map((n) => `<table><tr><th>n</th></tr><tr><td>${n}</td></tr></table>`).join(""));
  const model = modelFile("read: { part: 2 }");
  expect(await through(page, model)).toMatchObject({ rows: [{ n: 2 }], warnings: [] });
  expect((await inspect(page, { model })).parts.map(({ chosen }) => chosen)).toEqual([false, true]);
  const withOptions = (options: object) => check(csv("n,m", "1,2"), { model: { fields, read: { options } } });
  await expect(withOptions({ "max-columns": 1 })).rejects.toMatchObject({ code: "limit-exceeded" });
  await expect(withOptions({ "lock-timeout": 1 })).rejects.toMatchObject({ code: "bad-model" });
});

test("its mistakes are listed with their line", async () => {
  const error = await check([], { model: modelFile("read: { decimal: coma, prt: 1, mode: replace }") }).catch((e) => e);
  expect(error.problems.map(({ at, message }) => `${at}: ${message}`)).toEqual([
    expect.stringMatching(/^line 1: read.decimal .* Did you mean "comma"/),
    expect.stringMatching(/^line 1: read.prt .* Did you mean "part"/),
    expect.stringMatching(/^line 1: read.mode is not a known key/),
  ]);
});

test("its layout is not that of records, nor of the rejects file", async () => {
  const model = {
    fields: [...fields, { name: "m" }],
    read: { part: 1, delimiter: ";", headerRow: 2, decimal: "comma" },
  };
  const rejects = join(scratch(), "bad.csv");
  await check(csv("old;older", "n;m", "x;y"), { model, rejects });
  expect((await through(rejects, model)).problems).toMatchObject([{ field: "n", value: "x" }]);
  const named = { fields, read: { part: "Data", decimal: "comma" } };
  expect((await through([{ n: "1,234" }], named)).rows).toEqual([{ n: 1.234 }]);
});

test("a cut name that goes to a field by its start is named in a warning, unless `from` has it", async () => {
  const { columns } = await inspect(fixture("places/places.dbf"));
  const cut = columns.find(({ name }) => name.length === 10).name;
  const checkWith = (...named: object[]) =>
    check(fixture("places/places.dbf"), { model: { fields: named, unknownFields: "ignore" } });
  const field = `${cut}_density`;
  expect((await checkWith({ name: field })).warnings).toMatchObject([
    { code: "cut-name", field, message: expect.stringContaining(`from: ${cut}`) },
  ]);
  expect((await checkWith({ name: field, from: cut })).warnings).toEqual([]);
  const rivals = check(fixture("places/places.dbf"), {
    model: { fields: [{ name: field }, { name: `${cut}_total` }] },
  });
  const { problems } = await rivals.catch((error) => error);
  expect(problems.find((problem) => problem.field === cut).message).toContain(`"${field}" or "${cut}_total"`);
});
