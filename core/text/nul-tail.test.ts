import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { read } from "../../cli/index.js";

const padded = (bytes, count) => Buffer.concat([Buffer.from(bytes), Buffer.alloc(count)]);

async function rowsOf(name, data, options) {
  const rows = [];
  for await (const row of read({ name, data }, { options })) rows.push(row);
  return rows;
}

test.each([
  ["a.csv", "id,name\n1,North\n"],
  ["a.ndjson", '{"id":1,"name":"North"}\n'],
  ["a.json", '[{"id":1,"name":"North"}]'],
  ["a.xml", "<r><w><id>1</id><name>North</name></w><w><id>2</id><name>South</name></w></r>"],
  ["a.html", "<table><tr><th>id<th>name<tr><td>1<td>North</table>"],
  ["a.gpx", '<gpx><wpt lat="1" lon="2"><name>North</name></wpt></gpx>'],
  ["a.kml", "<kml><Placemark><name>North</name></Placemark></kml>"],
])("%s with a tail of NULs is unfinished, unless it is said to be padded", async (name, text) => {
  const error = { code: "unfinished-file", hint: expect.stringContaining("-o trim-nuls=true") };
  await expect(rowsOf(name, padded(text, 4096))).rejects.toMatchObject(error);
  await expect(rowsOf(name, padded(text.slice(0, -4), 4096))).rejects.toMatchObject(error);
  expect(await rowsOf(name, padded(text, 4096), { "trim-nuls": true })).toEqual(await rowsOf(name, padded(text, 0)));
});

test.each(["utf-16le", "utf-16be", "utf-32le", "windows-1252"])("the zeros of %s are no tail", async (encoding) => {
  const bytes = iconv.encode("id,name\n1,Besançon", encoding, { addBOM: encoding === "utf-32le" });
  const rows = await rowsOf("a.csv", bytes);
  expect(rows).toMatchObject([{ name: "Besançon" }]);
  await expect(rowsOf("a.csv", padded(bytes, 4))).rejects.toMatchObject({ code: "unfinished-file" });
  expect(await rowsOf("a.csv", padded(bytes, 4), { "trim-nuls": true })).toEqual(rows);
});

test("NULs inside a file are kept, even where they fill whole chunks", async () => {
  const value = `a${"\0".repeat(600_000)}b`;
  const rows = await rowsOf("a.csv", Buffer.from(`id,name\n${"1,North\n".repeat(5000)}2,${value}\n`));
  expect(rows.at(-1).name === value).toBe(true);
});
