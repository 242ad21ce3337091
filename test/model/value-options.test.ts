import { join } from "node:path";
import { check, infer, load, read } from "tablift";
import { describe, expect, it } from "vitest";
import { scratch } from "../support/cli.js";

const csv = (...lines) => ({ name: "t.csv", data: Buffer.from(`${lines.join("\n")}\n`) });
const modelOf = (keys) => ({ fields: [{ name: "k" }, { name: "a", ...keys }] });
const column = (...values) => csv("k;a", ...values.map((value) => `same;${value}`));

/** The second column as it is loaded, or checked if there is no target, and the codes of the warnings. */
async function run(input, options = {}) {
  const values = [];
  const onRows = (rows) => values.push(...rows.map((row) => row[1]));
  const { warnings } = await (options.to ? load : check)(input, { ...options, onRows });
  return { values, codes: warnings.map(({ code }) => code) };
}

describe("missing", () => {
  it("adds to a model's missing values, and counts in inference", async () => {
    const model = modelOf({ type: "integer", missingValues: ["-"] });
    expect(await run(column(1, "-", "gone"), { model, missing: ["gone"] })).toEqual({
      values: [1, null, null],
      codes: [],
    });
    expect(await run(column(1, "gone", -999), { missing: ["gone", "-999"] })).toEqual({
      values: [1, null, null],
      codes: [],
    });
  });

  it("applies to records that are read with no model", async () => {
    const values = [];
    for await (const { a } of read(column(1, "gone"), { missing: ["gone"] })) values.push(a);
    expect(values).toEqual(["1", null]);
  });
});

describe("timezone", () => {
  const times = column("2026-07-01 12:00", "2026-07-01 12:00Z");

  it("is for the fields that state none", async () => {
    expect((await run(times, { timezone: "Europe/Oslo" })).values).toEqual([
      "2026-07-01T12:00:00+02:00",
      "2026-07-01T12:00:00Z",
    ]);
    const model = modelOf({ type: "datetime", timezone: "+05:00" });
    expect((await run(times, { model, timezone: "UTC" })).values[0]).toBe("2026-07-01T12:00:00+05:00");
  });

  it("is written into the printed model, and must be a zone", async () => {
    expect((await infer(times, { timezone: "UTC" })).model.fields[1]).toEqual({
      name: "a",
      type: "datetime",
      timezone: "UTC",
    });
    await expect(check(times, { timezone: "CST" })).rejects.toMatchObject({ code: "bad-option" });
  });
});

describe("infer", () => {
  it("reads the marks of old and new columns when a table evolves", async () => {
    const to = join(scratch(), "t.db");
    await run(column(1), { to });
    const { values } = await run(csv("k;a;b", "x;..;5%", "y;4;-"), { to, infer: true, evolve: true });
    expect(values).toEqual([null, 4]);
  });

  it("loads a later file into the table that it made, though the marks differ", async () => {
    const options = { to: join(scratch(), "t.db"), infer: true };
    expect(await run(column("1.5%", ".."), options)).toEqual({
      values: [1.5, null],
      codes: ["value-assumed", "value-assumed"],
    });
    expect((await run(column("[c]", "2%"), options)).values).toEqual([null, 2]);
    expect((await run(column("x", "n/a"), options)).values).toEqual([null, null]);
  });

  it("says that a table of text has to be made again", async () => {
    const to = join(scratch(), "t.db");
    const kept = { values: ["1", ".."], codes: ["could-be-typed"] };
    expect(await run(column(1, ".."), { to })).toEqual(kept);
    expect(await run(column(1, ".."), { to, infer: true, mode: "replace" })).toEqual(kept);
    expect((await run(column(1, ".."), { to, infer: true, mode: "replace", recreate: true })).values).toEqual([
      1,
      null,
    ]);
  });

  it("keeps what a model states", async () => {
    const model = modelOf({ type: "date", dateOrder: "mdy", yearsFrom: 1900 });
    expect((await run(column("2/11/26", "-"), { model, infer: true, dateOrder: "dmy" })).values).toEqual([
      "1926-02-11",
      null,
    ]);
  });

  it("drops no text from a number in a column that it cannot wholly read", async () => {
    const options = { model: modelOf({ type: "number" }), infer: true, maxRejects: "all" };
    expect((await run(column("5%", "<1%", "..", 7), options)).values).toEqual([null, 7]);
  });
});

describe("an integer field", () => {
  const model = modelOf({ type: "integer" });

  it("takes the only whole reading, for the whole column", async () => {
    expect(await run(column("1,000", "18,250"), { model })).toEqual({
      values: [1000, 18250],
      codes: ["thousands-assumed"],
    });
  });

  it("goes by a value that shows the decimal mark, if there is one", async () => {
    expect(await run(column("18,250", "2,0"), { model, maxRejects: 1 })).toEqual({ values: [2], codes: [] });
  });

  it.each([
    [["1,000"], "ambiguous-number"],
    [["18,250", "18.250"], "ambiguous-number"],
  ])("refuses %j", (values, code) => expect(check(column(...values), { model })).rejects.toMatchObject({ code }));
});
