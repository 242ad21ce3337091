import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { scratch } from "../../../test/support/cli.js";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

const read = (text, setup) => readWith(plugins[0], text, setup);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("values", () => {
  test.each([
    ['<r id="007"><a>0x1F</a><b/></r>', { id: "007", a: "0x1F", b: null }],
    ["<r><a>x&#x41;&amp;&nbsp;</a><b>\n <![CDATA[ <i> ]]>\n</b></r>", { a: "xA&\u00a0", b: " <i> " }],
    ["<r><a> x </a><b>\n  y\n  z\n</b><c>\n</c></r>", { a: " x ", b: "y\n  z", c: null }],
    [
      '<r><a><b>1</b></a><t>x</t><t>y</t><p c="EUR">5</p></r>',
      { a: { b: "1" }, t: ["x", "y"], p: { c: "EUR", "#text": "5" } },
    ],
    ["<r><a>a <b>big</b> one</a></r>", { a: { b: "big", "#text": "a big one" } }],
    ['<r id="1"><id>2</id></r>', { "@id": "1", id: "2" }],
    ['<r xmlns:m="urn:m"><m:t>1</m:t><t>2</t><m:u>3</m:u></r>', { "m:t": "1", t: "2", u: "3" }],
    ['<r><a xsi:nil="true"/><b xsi:type="xsd:int">5</b></r>', { a: null, b: "5" }],
    ['<r><field name="a">1</field><field name="b c">2</field></r>', { a: "1", "b c": "2" }],
    ['<r code="USD">1.10</r>', { code: "USD", r: "1.10" }],
  ])("%s", async (record, expected) => {
    const found = await read(`<list>${record}${record}</list>`);
    expect(found).toMatchObject({ columns: Object.keys(expected), warnings: [] });
    expect(found.records).toEqual([expected, expected]);
  });

  test("a child with an attribute in only some records is one column of text", async () => {
    const { records } = await read('<l><r><n old="y">Ash</n></r><r><n>Elm</n></r><r><n nil="true"/></r></l>');
    expect(records).toEqual([{ n: "Ash", "n.old": "y" }, { n: "Elm" }, { n: null, "n.nil": "true" }]);
  });

  test("a column keeps its form when the other one turns up late", async () => {
    const pad = `<pad>${"x".repeat(1000)}</pad>`;
    const [plain, marked] = [`<r><n>a</n>${pad}</r>`, `<r><n k="1">a</n>${pad}</r>`];
    const lastOf = async (usual, odd) => (await read(`<l>${usual.repeat(300)}${odd}${odd}</l>`)).records.at(-1);
    expect(await lastOf(plain, marked)).toMatchObject({ n: "a", "n.k": "1" });
    expect(await lastOf(marked, plain)).toMatchObject({ n: { "#text": "a" } });
  });

  test("GML's shapes are told of", async () => {
    const record = "<r><at><g:Point><g:pos>59 10</g:pos></g:Point></at></r>";
    expect(codes(await read(`<l xmlns:g="http://www.opengis.net/gml/3.2">${record}${record}</l>`))).toEqual([
      "shapes-not-read",
    ]);
  });

  test("a column goes by its namespace, and not by its prefix", async () => {
    const { records } = await read(
      '<l><r xmlns:a="urn:x"><t>1</t><a:t>2</a:t></r><r xmlns:b="urn:x"><b:t>3</b:t></r></l>',
    );
    expect(records).toEqual([{ t: "1", "a:t": "2" }, { "a:t": "3" }]);
  });

  test.each([
    ["ISO-8859-2", Buffer.from([0xa3]), "Ł"],
    ["utf-16", Buffer.from("Ł"), "Ł"],
  ])("a declaration of %s", async (encoding, bytes, a) => {
    const start = Buffer.from(`\n<?xml version="1.0" encoding="${encoding}"?><r><a>`);
    expect((await read(Buffer.concat([start, bytes, Buffer.from("</a></r>")]))).records).toEqual([{ a }]);
  });

  test("a place is a line, unless records share lines", async () => {
    expect((await read('<l>\n<r\na="1"/>\r\n\r\n<r a="2"/>\n<r a="3"/></l>')).places).toEqual([
      "line 2",
      "line 5",
      "line 6",
    ]);
    expect((await read('<l><r a="1"/><r a="2"/></l>')).places).toEqual(["record 1", "record 2"]);
  });
});

describe("finding the records", () => {
  const two = "<r><a>1</a></r><r><a>2</a></r>";
  test.each([
    [`<s:env xmlns:s="urn:s"><s:body><list>${two}</list></s:body></s:env>`, "env.body.list.r", 2, []],
    [`<l n="2"><title>t</title>${two}</l>`, "l.r", 2, ["data-left-out"]],
    [`<l><q b="1"/><q b="2"/>${two}${two}</l>`, "l.r", 4, ["other-records"]],
    ['<cities><city><n>1</n><p k="a"/><p k="b"/></city></cities>', "cities.city", 1, []],
    [
      '<rss><channel><link h="1"/><link h="2"/><item><a>1</a></item></channel></rss>',
      "rss.channel.item",
      1,
      ["data-left-out"],
    ],
    ["<places><place><a>1</a><item><b>1</b></item></place></places>", "places.place", 1, []],
    ['<c><member><p a="1"/></member><member><p a="2"/></member></c>', "c.member.p", 2, []],
    ['<x><l><field name="a" type="t"/><field name="b" type="t"/></l></x>', "x.l.field", 2, []],
    ["<export><place><a>1</a></place></export>", "export.place", 1, []],
    ["<place><a>1</a></place>", "place", 1, []],
    ["<names><name>a</name><name>b</name></names>", "names.name", 2, []],
    ['<l><row1 a="1"/><row2 a="2"/></l>', "l.*", 2, []],
    ["<x><a><b>1</b></a><c><d>1</d></c></x>", "x", 1, ["one-record"]],
    ["<places>\n</places>", "places.*", 0, []],
  ])("%s", async (document, path, count, warnings) => {
    const guessed = await read(document);
    expect(guessed.detected.records).toBe(path);
    expect(guessed.records).toHaveLength(count);
    expect(codes(guessed)).toEqual(warnings);
    expect(await read(document, { settings: { records: path } })).toMatchObject({
      records: guessed.records,
      detected: { records: path },
    });
  });

  test.each(["r", "g.r", "/l/g/r", "//r"])("the path %s is reported in full", async (records) => {
    const found = await read(`<l><g n="x">${two}</g><g>${two}</g></l>`, { settings: { records } });
    expect(found.detected.records).toBe("l.g.r");
    expect(found.records).toHaveLength(4);
    expect(found.warnings[0].message).toContain("l.g.n");
  });

  test("a path that leads nowhere names those that do", async () => {
    await expect(read(`<l>${two}</l>`, { settings: { records: "row" } })).rejects.toMatchObject({
      code: "records-not-found",
      hint: "Try --records l.r.",
    });
  });

  test("what comes after many records is told of", async () => {
    const found = await read(`<l>${two.repeat(20_000)}<other><a>1</a></other></l>`);
    expect(found.records).toHaveLength(40_000);
    expect(found.warnings).toMatchObject([{ message: expect.stringContaining("l.other") }]);
  });
});

describe("entities and damage", () => {
  test("declared entities are replaced", async () => {
    const { records } = await read(
      '<!DOCTYPE r [<!ENTITY a "x&#233;"><!ENTITY b \'&a;&amp;\'>]><r k="&a;"><v>&b;</v></r>',
    );
    expect(records).toEqual([{ k: "xé", v: "xé&" }]);
  });

  test("an external entity is refused, and an external DTD is not needed", async () => {
    const url = pathToFileURL(join(scratch({ "other.txt": "other" }), "other.txt"));
    const document = `<!DOCTYPE r [<!ENTITY e SYSTEM "${url}">]><r><a>&e;</a></r>`;
    await expect(read(document)).rejects.toMatchObject({ code: "unsupported-file" });
    expect((await read(`<!DOCTYPE r SYSTEM "${url}"><r><a>1</a></r>`)).records).toEqual([{ a: "1" }]);
  });

  test.each([
    "<l><r><a>1</a></r><r><a>2</a></r>",
    "<l><r><a>1</b></r></l>",
    "<r><a>A & B</a></r>",
    "<r>&what;</r>",
    "<r/><r/>",
    '<!DOCTYPE r [<!ENTITY a "&a;">]><r>&a;</r>',
  ])("%s is refused", (text) => expect(read(text)).rejects.toMatchObject({ code: "damaged-file" }));

  const levels = Array.from({ length: 12 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
  const growing = `<!DOCTYPE r [<!ENTITY e0 "ha">${levels.join("")}]>`;
  test.each([
    ["max-cell-size", `${growing}<r>&e12;</r>`, {}],
    ["max-unpacked-ratio", `${growing}<l>${"<r><a>&e6;</a></r>".repeat(100)}</l>`, {}],
    ["max-nesting", "<a>".repeat(1000), {}],
    ["max-cell-size", `<l><r><a>1</a></r><r><a>${"x".repeat(99)}</a></r></l>`, { "max-cell-size": 50 }],
    ["max-record-size", `<rows><row>${"<a>1</a>".repeat(99)}</row></rows>`, { "max-record-size": 100 }],
    ["max-record-size", `<r><!--${"x".repeat(999)}`, { "max-record-size": 100 }],
    ["max-columns", "<r><a/><b/><c/></r>", { "max-columns": 2 }],
  ])("%s", async (name, text, options) => {
    await expect(read(text, { options })).rejects.toMatchObject({
      code: "limit-exceeded",
      hint: expect.stringContaining(name),
    });
  });
});
