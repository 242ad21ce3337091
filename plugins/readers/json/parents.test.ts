import fc from "fast-check";
import { expect, test } from "vitest";
import { readWith } from "../../../test/support/reading.js";
import { plugins as xml } from "../xml/plugin.js";
import { plugins as json } from "./plugin.js";

const readJson = (value, settings, options?) => readWith(json[0], JSON.stringify(value), { settings, options });
const readXml = (text, settings, options?) => readWith(xml[0], text, { settings, options });
const messages = ({ warnings }) => warnings.map(({ message }) => message).join("\n");

test("each record gets its own parents' values, from before and after lists of any size", async () => {
  const counts = fc.array(fc.constantFrom(0, 1, 3, 400), { minLength: 1, maxLength: 4 });
  const pad = "x".repeat(200);
  const property = fc.asyncProperty(counts, async (sizes) => {
    const series = sizes.map((size, index) => ({
      site: `s${index}`,
      obs: Array.from({ length: size }, (_, n) => ({ n: String(n), pad })),
      ...(index !== 1 && { unit: `u${index}` }),
    }));
    const expected = series.flatMap(({ site, obs, unit }) => obs.map((own) => [own.n, site, unit ?? null, "end"]));
    const elements = series.map(({ site, obs, unit }) => {
      const list = obs.map(({ n }) => `<obs n="${n}" pad="${pad}"/>`).join("");
      return `<series site="${site}">${list}${unit ? `<unit>${unit}</unit>` : ""}</series>`;
    });
    fc.pre(expected.length > 0);
    const settings = { records: "series.obs", parents: true };
    for (const { records } of [
      await readJson({ series, last: "end" }, settings),
      await readXml(`<set>${elements.join("")}<last>end</last></set>`, settings),
    ]) {
      expect(records.map(({ n, site, unit = null, last }) => [n, site, unit, last])).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a name that is taken gets its parent's before it, even if only a late record takes it", async () => {
  const orders = [
    { id: 1, day: "a", lines: [{ id: 10 }] },
    { id: 2, day: "b", lines: [{ id: 20, Day: "c" }] },
  ];
  const { records } = await readJson({ id: 0, orders }, { records: "orders.lines", parents: true });
  expect(records).toEqual([
    { root_id: 0, orders_id: 1, orders_day: "a", id: 10 },
    { root_id: 0, orders_id: 2, orders_day: "b", id: 20, Day: "c" },
  ]);
});

test("what no record gets is told of", async () => {
  const series = '<s k="1"><name l="en">A</name><t>x</t><t>y</t><deep><a>1</a></deep><o v="1"/></s><s k="2"/>';
  const found = await readXml(`<set>${series}</set>`, { records: "o", parents: true });
  expect(found.records).toEqual([{ k: "1", name: "A", "name.l": "en", v: "1" }]);
  expect(messages(found)).toContain("set.s.t, each s that holds no record, set.s.deep");
});

test("rows that are arrays keep their own header", async () => {
  const table = (name, year) => ({
    name,
    data: [
      ["year", "name"],
      [year, "x"],
    ],
  });
  const { records } = await readJson([table("A", 1), table("B", 2)], { records: "data", parents: true });
  expect(records).toEqual([
    { root_name: "A", year: 1, name: "x" },
    { root_name: "B", year: 2, name: "x" },
  ]);
});

test("the flags in the warning about inner lists read them", async () => {
  const found = await readJson([{ site: "A", all: { "the obs": [{ v: 1 }, { v: 2 }, { v: 3 }] } }], {});
  expect(messages(found)).toContain("--records 'all.the obs' --parents ");
  const inXml = await readXml(`<set>${'<s k="1"><o v="1"/><o v="2"/></s>'.repeat(2)}</set>`, {});
  expect(messages(inXml)).toContain("--records set.s.o --parents ");
  expect(messages(await readJson([{ a: 1, b: 2, c: 3, tags: [{ t: 1 }, { t: 2 }] }], {}))).toBe("");
});

test("a parent's values are held to the size of a record", async () => {
  const parent = { a: "x".repeat(60), b: "x".repeat(60), rows: [{ v: 1 }] };
  const reading = readJson(parent, { parents: true }, { "max-record-size": 100 });
  await expect(reading).rejects.toMatchObject({ code: "limit-exceeded" });
});
