import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const [reader] = plugins;
const read = (input, setup) => readWith(reader, input, setup);
const table = (rows, attributes = "") => `<table${attributes}><tr><th>a<th>b</tr>${rows}</table>`;
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe("a cell holds what the page shows", () => {
  test.each([
    ["  red \n fox&nbsp;", "red fox"],
    ["red<br>fox<p>den</p>", "red fox den"],
    ["<b>r</b>ed &amp; &#233;&lt;", "red & é<"],
    ["&nbsp;", null],
    ["<del>10</del><ins>8</ins>", "10 8"],
    ['<span style="DISPLAY: none"><span>0</span>0</span>7', "7"],
    ["<span hidden>0</span><img hidden>7", "7"],
    ['<span class="sortkey">!B99</span><span class="key">0</span>7', "7"],
    ['<span class="print">7</span>', "7"],
    ["<ul><li hidden>0<li>7</ul>", "7"],
    ["7<script>x = '</td><td>'</script><!-- <td> -->", "7"],
    ["10<sup>2</sup> m<sup>2</sup>", "10^2 m2"],
    ["<sup>1</sup>250 and 5<sup>1</sup><sup>2</sup>", "^1 250 and 5^1^2"],
    ["<select><option>a<option selected>b<option>c</select>", "b"],
    ['<input value="7"><input type=hidden value=0>', "7"],
    ["<table><tr><td>x<td>y</table>z", "x y z"],
  ])("%s", async (cell, b) => {
    const style = "<style>.key { display: none } @media print { .print { display: none } }</style>";
    for (const chunkSize of [1, 999]) {
      expect((await read(style + table(`<tr><td>1<td>${cell}`), { chunkSize })).records).toEqual([{ a: "1", b }]);
    }
  });

  test("hidden rows are read, hidden cells are not, and both are told", async () => {
    const found = await read(table("<tr hidden><td>1<td>2<tr><td hidden>key<td>3<td>4"));
    expect(found.records).toEqual([
      { a: "1", b: "2" },
      { a: "3", b: "4" },
    ]);
    expect(codesOf(found)).toEqual(["hidden-rows", "hidden-text"]);
  });

  test("a value that is a picture, and a first row that may be a record, are told", async () => {
    expect(codesOf(await read(table('<tr><td>1<td><img alt="Yes">')))).toEqual(["picture-cell"]);
    expect(codesOf(await read("<table><tr><th>Name<td>Aal<tr><th>Land<td>Norway</table>"))).toEqual([
      "doubtful-header",
    ]);
  });

  test("a web archive's encoded text is refused", async () => {
    const archive = `MIME-Version: 1.0\nContent-Transfer-Encoding: quoted-printable\n\n${table("<tr><td>1=3D1<td>2")}`;
    await expect(read(archive)).rejects.toMatchObject({ code: "unsupported-file" });
  });

  test("in the encoding that the page declares", async () => {
    const page = `<meta charset="iso-8859-2">${table("<tr><td>1<td>Győr")}`;
    expect(await read(iconv.encode(page, "latin2"))).toMatchObject({ records: [{ b: "Győr" }], warnings: [] });
  });
});

describe("structure", () => {
  test("merged cells fill what they cover, up to the end of their group", async () => {
    const { records } = await read(
      table(
        "<tbody><tr><td rowspan=9>x<td>1<tr><td>2<tbody><tr><td>y<td rowspan=0>3<tr><td>z<tbody><tr><td colspan=2>4",
      ),
    );
    expect(records.map(({ a, b }) => a + b)).toEqual(["x1", "x2", "y3", "z3", "44"]);
  });

  test("titles, stacked headers and footers", async () => {
    const head = "<tr><th colspan=3>Wells<tr><th rowspan=2>town<th colspan=2>wells<tr><th>old<th>new";
    const found = await read(
      `<table><thead>${head}<tbody><tr><th>Aal<td>1<td>2<tfoot><tr><td colspan=3>As of May</table>`,
    );
    expect(found.records).toEqual([{ town: "Aal", "wells old": "1", "wells new": "2" }]);
    expect(codesOf(found)).toEqual(["title-left-out", "stacked-header", "footnote-left-out"]);
  });

  test("tables are numbered by their start tags, and frames are hidden", async () => {
    const inner = table("<tr><td>1<td>2", " id=inner");
    const page = `<!-- <table> --><script>"<table>"</script><table><tr><td>menu<td>${inner}</table><TABLE><caption> Last\n one</caption><tr><td>c<tr><td>3</TABLE>`;
    const { parts, records, places } = await read(page, { part: 2, chunkSize: 4 });
    expect(parts.map(({ name, hidden }) => [name, hidden])).toEqual([
      [undefined, true],
      ["inner", false],
      ["Last one", false],
    ]);
    expect([records, places]).toEqual([[{ a: "1", b: "2" }], ["table 2, row 2"]]);
  });

  test("a table is ended by the next one, or by the end of the page", async () => {
    const page = "<table><tr><td>a<tr><td>1</tr><table><tr><td>b<tr><td>2</body></html>";
    expect((await read(page)).records).toEqual([{ a: "1" }]);
    expect((await read(page, { part: 2 })).records).toEqual([{ b: "2" }]);
  });

  test("a page that ends inside the table is cut short", async () => {
    await expect(read("<table><tr><td>a</td></tr><tr><td>1</td></tr>")).rejects.toMatchObject({ code: "damaged-file" });
  });

  test.each([
    ["max-span", "<tr><td colspan=50 rowspan=0>x<tr><tr>"],
    ["max-columns", "<tr><td colspan=500>x"],
    ["max-cell-size", `<tr><td>${"x".repeat(500)}</td></tr>`],
    ["max-nesting", "<tr><td><table>".repeat(500)],
  ])("%s is kept", async (limit, rows) => {
    await expect(read(table(rows), { options: { [limit]: 100 } })).rejects.toMatchObject({
      hint: expect.stringContaining(limit),
    });
  });
});

test.each([
  ["<!DOCTYPE html><title>x</title>", "certain"],
  ['<?xml version="1.0"?>\n<!-- x --><html xmlns:x="urn:schemas-microsoft-com:office:excel">', "certain"],
  ["<style>td {}</style><TABLE border=1><TR><TD>", "certain"],
  ["<table><row><id>1</id></row></table>", "possible"],
  ["id,note\n1,<table><tr><td>x", "possible"],
  ["id,name\n", "no"],
])("recognizes %j as %s", (text, certainty) => {
  expect(reader.recognize(Buffer.from(text), text)).toBe(certainty);
});

test("the fast path equals the tokenizer", async () => {
  const text = fc.string({
    unit: fc.constantFrom("x", "é", " ", "\n", "\u00a0", "\u3000", "&amp;", "&", ">", "<b>", "<!--</tr>-->"),
    maxLength: 4,
  });
  const attributes = fc.constantFrom(
    "",
    "",
    "",
    " class=x",
    ' title="a>b"',
    " hidden",
    " rowspan=2",
    " class='sortkey'",
    " ",
  );
  const cell = fc.tuple(attributes, text).map(([given, value]) => `<td${given}>${value}</td>\n`);
  const row = fc
    .tuple(attributes, fc.array(cell, { maxLength: 3 }))
    .map(([given, cells]) => `<tr${given}>${cells.join("")}</tr>`);
  const property = fc.asyncProperty(
    fc.array(row, { maxLength: 6 }),
    fc.integer({ min: 20, max: 400 }),
    async (rows, chunkSize) => {
      const page = table(rows.join(" "));
      // The fast path takes no tags in capitals.
      const { parts: _slow, ...slow } = await read(page.replaceAll("<tr", "<TR"));
      const { parts: _fast, ...fast } = await read(page, { chunkSize });
      expect(fast).toEqual(slow);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any jumble of tags gives records or a coded error", async () => {
  const tags = "table tr td th thead caption span sup style".split(" ").flatMap((name) => [`<${name}>`, `</${name}>`]);
  const soup = fc.array(
    fc.constantFrom(...tags, "<td rowspan=3 colspan=2>", "<i hidden>", "x", "<", "<!--", '<a b="'),
    { maxLength: 30 },
  );
  const property = fc.asyncProperty(soup, async (tokens) => {
    await read(`<table>${tokens.join("")}</table>`).catch((error) => expect(error.name).toBe("DataError"));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
