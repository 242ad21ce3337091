import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { mutationsOf } from "../json/mutations.test-support.js";
import { open } from "./reader.js";

const fast = { open: (source) => open(source) };
const general = { open: (source) => open(source, false) };
const chunkSize = fc.oneof(fc.integer({ min: 1, max: 200 }), fc.constant(undefined));

const outcome = (reader, input, size) =>
  readWith(reader, input, { chunkSize: size }).then(
    ({ columns, records, places, warnings }) => ({ columns, records, places, warnings }),
    (error) => {
      expect(error).toBeInstanceOf(DataError);
      return { code: error.code };
    },
  );

const spellings = {
  named: (text) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll('"', "&quot;"),
  numbered: (text) => [...text].map((character) => `&#${character.codePointAt(0)};`).join(""),
};

test("records in any dialect, read in any chunks, are the same", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab0 <>&\"';]éЖ😀"), minLength: 1 });
  const value = fc.option(text);
  const record = fc.record(
    { id: text, a: value, "a.b": value, ab: value },
    { requiredKeys: ["id"], noNullPrototype: true },
  );
  const dialect = fc.record({
    attributes: fc.subarray(["id", "a", "a.b", "ab"]),
    spelling: fc.constantFrom("named", "numbered", "cdata"),
    gap: fc.constantFrom("", "\n  ", "\r\n\t", "\r", "<!-- c -->"),
    prefix: fc.constantFrom("", "p:"),
    encoding: fc.constantFrom("utf8", "utf16le"),
  });
  const property = fc.asyncProperty(
    fc.array(record, { minLength: 1 }),
    dialect,
    chunkSize,
    async (records, form, size) => {
      const { gap, prefix: p } = form;
      const spelled = spellings[form.spelling] ?? spellings.named;
      const content = (text) =>
        form.spelling === "cdata" ? `<![CDATA[${text.replaceAll("]]>", "]]]]><![CDATA[>")}]]>` : spelled(text);
      const elements = records.map((fields) => {
        let tag = `<${p}place`;
        let body = "";
        for (const [name, text] of Object.entries(fields)) {
          if (form.attributes.includes(name)) tag += ` ${name}="${spelled(text ?? "")}"`;
          else body += text === null ? `${gap}<${p}${name}/>` : `${gap}<${p}${name}>${content(text)}</${p}${name}>`;
        }
        return body === "" ? `${gap}${tag}/>` : `${gap}${tag}>${body}${gap}</${p}place>`;
      });
      const document = `\ufeff<${p}places xmlns:p="urn:p">${elements.join("")}</${p}places>`;
      expect((await outcome(fast, Buffer.from(document, form.encoding), size)).records).toEqual(records);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 400 });
});

test("the fast path equals saxes, on irregular and damaged records too", async () => {
  const odd = [
    "\n",
    "\r",
    "\r\n",
    "\t",
    " ",
    "&amp;",
    "&#10;",
    "&",
    "&x;",
    "]]>",
    ">",
    "\x01",
    "\uffff",
    "<![CDATA[x]]>",
    "<b/>",
    "<!---->",
  ];
  const text = fc
    .array(fc.oneof({ weight: 12, arbitrary: fc.constantFrom("x", "é", "&lt;") }, fc.constantFrom(...odd)), {
      maxLength: 3,
    })
    .map((parts) => parts.join(""));
  const gap = fc.oneof(
    { weight: 30, arbitrary: fc.constantFrom("", "", "\n ", "\r\n") },
    fc.constantFrom("\r", " ", "x"),
  );
  const child = fc.tuple(fc.constantFrom("a", "a", "b", "c", "id", "p:a"), fc.option(text), gap);
  const attributes = fc.constantFrom(
    "",
    "",
    ' id="1"',
    '\nid="&amp;"',
    ' id="" k="a\tb"',
    " id='2'",
    ' xmlns:p="urn:q"',
    ' xsi:type="t"',
  );
  const record = fc
    .tuple(attributes, gap, fc.array(child, { maxLength: 3 }), gap)
    .map(([tag, first, children, last]) => {
      const body = children.map(
        ([name, value, after]) => (value === null ? `<${name} />` : `<${name}>${value}</${name}>`) + after,
      );
      return `<row${tag}>${first}${body.join("")}</row>${last}`;
    });
  const property = fc.asyncProperty(
    fc.array(record, { minLength: 2, maxLength: 12 }),
    chunkSize,
    async (records, size) => {
      const document = `<rows>\n<row id="0"><a>1</a><b>2</b></row>\n${records.join("\n")}</rows>`;
      expect(await outcome(fast, document, size)).toEqual(await outcome(general, document));
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 800 });
});

test("a mutated file gives a coded error or records, the same on either path", async () => {
  const samples = [
    `<?xml version="1.0"?>\n<l>\n${'<r id="1"><a>x &amp; y</a><b/></r>\n'.repeat(5)}</l>`,
    '<!DOCTYPE l [<!ENTITY e "x">]><l xmlns:p="urn:p"><g><r a="&e;"/><r a="2"/></g><g><r><p:b><![CDATA[c]]></p:b></r></g></l>',
  ];
  const property = fc.asyncProperty(mutationsOf(samples), chunkSize, async (input, size) => {
    expect(await outcome(fast, input, size)).toEqual(await outcome(general, input));
  });
  await fc.assert(property, { seed: 3, numRuns: 600 });
});
