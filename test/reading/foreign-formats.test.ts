import { inspect } from "tablift";
import { expect, test } from "vitest";
import { xlsx } from "../../plugins/readers/workbook/binary/library.js";
import { zipOf } from "../../plugins/readers/workbook/workbook.test-support.js";

const fileOf = (name, content) => ({ name, data: Buffer.from(content, "latin1") });
const refusalOf = (kind) => ({ code: "unsupported-file", message: expect.stringContaining(kind) });
const MAPINFO = "!table\n!version 300\n!charset Neutral\n";

function compoundFile(stream) {
  const container = xlsx.CFB.utils.cfb_new();
  xlsx.CFB.utils.cfb_add(container, stream, Buffer.alloc(64));
  return xlsx.CFB.write(container, { type: "buffer" });
}

test.each([
  ["MapInfo", MAPINFO],
  ["MapInfo", 'Version 300\r\nCharset "Neutral"\r\n'],
  ["DXF", "999\r\nby a plotter\r\n  0\r\nSECTION\r\n  2\r\nHEADER\r\n"],
  ["DWG", "AC1032\0\0\0\0\0"],
  ["Access", "\0\x01\0\0Standard ACE DB\0"],
  ["SPSS", "$FL2@(#) IBM SPSS STATISTICS"],
  ["Stata", "<stata_dta><header><release>118</release>"],
  ["Stata", "r\x02\x01\0\x02\0"],
  ["SAS", "HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!"],
  ["image", "\x89PNG\r\n\x1a\n"],
  ["image", '<?xml version="1.0"?>\n<svg><g id="a"/><g id="b"/></svg>'],
  ["e-mail", "Received: from a\r\n\tby b\r\nSubject: wells\r\n\r\nid,name\r\n"],
  ["web archive", "From: <Saved by Blink>\r\nSubject: a\r\n b\r\nMIME-Version: 1.0\r\n\r\n"],
  ["Word", compoundFile("/WordDocument")],
  ["Outlook", compoundFile("/__properties_version1.0")],
])("%s is refused by name under any extension (%#)", async (kind, content) => {
  for (const name of ["t.csv", "t.xls", "t.xml", "t"]) {
    await expect(inspect(fileOf(name, content))).rejects.toMatchObject(refusalOf(kind));
  }
});

test.each([
  ["MapInfo", { "p.tab": MAPINFO, "p.dat": "\x03" }],
  ["MapInfo", { "p.mif": "Version 300", "p.mid": "1,a", "readme.txt": "Our wells\nof May\n" }],
  ["Access", { "p.mdb": "\0" }],
])("%s is named in an archive (%#)", async (kind, members) => {
  await expect(inspect(fileOf("t.zip", await zipOf(members)))).rejects.toMatchObject(refusalOf(kind));
});

test.each([
  ["t.csv", "From: 2020-01-01\nTo: 2020-12-31\nSubject: wells\n\nid,depth\n1,2\n"],
  ["t.csv", "Version 2\nid,depth\n1,2\n"],
  ["t.sav", "id,depth\n1,2\n"],
  ["t.doc", "id,depth\n1,2\n"],
])("a table that only resembles such a file is read (%#)", async (name, content) => {
  expect((await inspect(fileOf(name, content))).sample).toEqual([["1", "2"]]);
});

test("a format that is named overrides the refusal, as its hint says", async () => {
  const input = fileOf("t.mid", "id,depth\n1,2\n");
  await expect(inspect(input)).rejects.toHaveProperty("hint", expect.stringContaining("--format csv"));
  expect(await inspect(input, { format: "csv" })).toMatchObject({ records: 1 });
});
