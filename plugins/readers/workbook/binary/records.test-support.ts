// The `xlsx` package writes neither runs nor tables, so these tests add such records to the files that it writes.

import { zipOf } from "../workbook.test-support.js";
import { xlsx } from "./library.js";

export const bytes = (...values) => Buffer.from(values);
export const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
export const utf16 = (text) => Buffer.from(text, "utf16le");
export const wideString = (text) => Buffer.concat([u32(text.length), utf16(text)]);

export function xlsRecord(type, ...fields) {
  const data = Buffer.concat(fields);
  return Buffer.concat([u16(type, data.length), data]);
}

/** A workbook of one sheet, Data, from the records of its own part and those of the sheet. */
export function xlsOf(globals, cells, version = 0x0600) {
  const begin = (kind) => xlsRecord(0x0809, u16(version, kind), Buffer.alloc(version === 0x0600 ? 12 : 4));
  const name = Buffer.concat([version === 0x0600 ? bytes(4, 0) : bytes(4), Buffer.from("Data")]);
  const head = (sheetAt) =>
    Buffer.concat([begin(5), ...globals, xlsRecord(0x0085, u32(sheetAt), u16(0), name), xlsRecord(0x000a)]);
  return Buffer.concat([head(head(0).length), begin(0x10), ...cells, xlsRecord(0x000a)]);
}

export function xlsbRecord(type, ...fields) {
  const data = Buffer.concat(fields);
  const sevenBits = (number) => (number < 128 ? [number] : [128 | (number & 127), ...sevenBits(number >> 7)]);
  return Buffer.concat([bytes(...sevenBits(type), ...sevenBits(data.length)), data]);
}

/** @param change Gets the members by their paths, and gives those to replace or add. */
export function xlsbOf(rows, change) {
  const book = xlsx.utils.book_new(xlsx.utils.aoa_to_sheet(rows), "Data");
  const { files } = xlsx.read(xlsx.write(book, { type: "buffer", bookType: "xlsb", bookSST: true }), {
    bookFiles: true,
  });
  const members = Object.fromEntries(
    Object.entries(files)
      .filter(([path]) => /\.(bin|xml|rels)$/.test(path))
      .map(([path, { content }]) => [path, Buffer.from(content)]),
  );
  return zipOf({ ...members, ...change(members) });
}
