import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError, TemporalValue } from "#core";
import { readWith } from "../../../test/support/reading.js";
import { mutationsOf } from "../json/mutations.test-support.js";
import { plugins } from "./plugin.js";

const read = (body, setup) => readWith(plugins[0], `<kml xmlns="http://www.opengis.net/kml/2.2">${body}</kml>`, setup);
const placemark = (body) => `<Placemark>${body}</Placemark>`;
const point = (coordinates) => `<Point><coordinates>${coordinates}</coordinates></Point>`;

const rich = `<Document>
  <Schema id="s"><SimpleField name="n" type="int"/><SimpleField name="ok" type="bool"/></Schema>
  <Placemark id="p7"><name>A &amp; B &#233;</name><description>a <b>bold</b> one</description><styleUrl>#x</styleUrl>
    <TimeStamp><when>2026-05-03T10:15:00Z</when></TimeStamp>
    <ExtendedData><Data name="code"><value>007</value></Data><Data name="html"><value><![CDATA[<i>&amp;]]></value></Data>
      <SchemaData schemaUrl="#s"><SimpleData name="n">9007199254740993</SimpleData><SimpleData name="ok">1</SimpleData></SchemaData>
    </ExtendedData>${point("\n 1.5, 2.5\n")}</Placemark></Document>`;

test("a placemark's own values and its data are columns", async () => {
  const { records, shape, warnings } = await read(rich);
  expect(records).toStrictEqual([
    {
      id: "p7",
      name: "A & B é",
      description: "a <b>bold</b> one",
      timestamp: new TemporalValue("2026-05-03T10:15:00Z"),
      code: "007",
      html: "<i>&amp;",
      n: 9007199254740993n,
      ok: true,
      geometry: { type: "Point", coordinates: [1.5, 2.5] },
    },
  ]);
  expect([shape.crs, warnings]).toEqual(["EPSG:4326", []]);
});

test("prefixes and CRLF change nothing", async () => {
  const prefixed = `<kml>${rich}</kml>`.replace(/<(\/?)(?!b>|i>)(\w)/g, "<$1k:$2").replaceAll("\n", "\r\n");
  expect((await readWith(plugins[0], prefixed)).records).toEqual((await read(rich)).records);
});

test("a data field keeps its name, and the placemark's differing value is kept too", async () => {
  const named = (own, data) =>
    placemark(`<name>${own}</name><ExtendedData><Data name="Name"><value>${data}</value></Data></ExtendedData>`);
  expect((await read(named("a", "a") + named("b", "c"))).records).toEqual([
    { Name: "a", geometry: null },
    { placemark_name: "b", Name: "c", geometry: null },
  ]);
});

test("a track is a line with its times", async () => {
  const track =
    "<gx:Track><when>2026-01-01</when><when>2026-01-02</when><gx:coord>1 2 3</gx:coord><gx:coord>4 5</gx:coord></gx:Track>";
  const [{ times, geometry }] = (await read(placemark(track))).records;
  expect(times.map(String)).toEqual(["2026-01-01", "2026-01-02"]);
  expect(geometry.coordinates.join(" ")).toBe("1,2,3 4,5,0");
});

test("folders are parts, and links are told of and not followed", async () => {
  const folder = (name) => `<Folder><name>${name}</name>${placemark(`<name>in ${name}</name>`)}</Folder>`;
  const link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>";
  const found = await read(`<Document>${folder("a")}${folder("b")}${folder("a")}${link}</Document>`, { part: 2 });
  expect(found.parts.map(({ name }) => name)).toEqual(["a", "b", "a_2"]);
  expect(found).toMatchObject({ records: [{ name: "in b" }], warnings: [{ code: "data-left-out" }] });
});

test.each(["1", "1,x", "1,2 3,4", "1,,2", "1,5,2,5"])("the point %s costs its placemark", async (coordinates) => {
  const found = await read(placemark(point(coordinates)) + placemark(point("1,2")));
  expect(found).toMatchObject({ places: ["record 2"], unreadable: [{ code: "bad-geometry", at: "record 1" }] });
});

test("a file past max-buffered-size is refused", async () => {
  await expect(read(rich, { options: { "max-buffered-size": 100 } })).rejects.toMatchObject({ code: "limit-exceeded" });
});

test("a mutated file gives only coded errors", async () => {
  const property = fc.asyncProperty(mutationsOf([rich]), (body) =>
    read(body).then(
      () => true,
      (error) => error instanceof DataError,
    ),
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a table in the description is read on request", async () => {
  const rows = "<tr><td>WELL_ID</td><td>17</td></tr><tr><td>OWNER</td><td>&lt;Null&gt;</td></tr>";
  const html = `<table><tr><td>North</td></tr><tr><td><table>${rows}</table></td></tr></table>`;
  const text = `<kml><Placemark><description><![CDATA[${html}]]></description></Placemark></kml>`;
  expect((await readWith(plugins[0], text)).warnings).toMatchObject([{ code: "fields-in-description" }]);
  const { records, warnings } = await readWith(plugins[0], text, { options: { "description-fields": true } });
  expect(records).toEqual([{ description: html, WELL_ID: "17", OWNER: null, geometry: null }]);
  expect(warnings).toEqual([]);
});
