// Builds .shp, .shx and .dbf bytes, including those that no sound writer would.

import { join } from "node:path";
import { scratch } from "../../../test/support/cli.js";
import { readWith } from "../../../test/support/reading.js";
import { plugins } from "./plugin.js";

export const [shapefileReader, dbfReader] = plugins;
export const SEEDED = { seed: 19980701, numRuns: 60 };
export const NO_DATA = -1.7976931348623157e308;

export const int32 = (...values) => Buffer.from(Int32Array.from(values).buffer);
export const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);
export const bigEndian = (...values) => int32(...values).swap32();

export const NULL_RECORD = int32(0);
export const pointRecord = (type, ...numbers) => Buffer.concat([int32(type), doubles(...numbers)]);

/** A multipoint, polyline or polygon. Any numbers after x and y go in the blocks of Z and M. */
export function pathsRecord(type, paths) {
  const points = paths.flat();
  const starts = paths.map((_, index) => paths.slice(0, index).flat().length);
  const counts = type % 10 === 8 ? int32(points.length) : int32(paths.length, points.length, ...starts);
  const extras = [2, 3]
    .filter((axis) => axis < points[0]?.length)
    .map((axis) => doubles(0, 0, ...points.map((point) => point[axis])));
  return Buffer.concat([
    int32(type),
    doubles(0, 0, 0, 0),
    counts,
    doubles(...points.flatMap((point) => point.slice(0, 2))),
    ...extras,
  ]);
}

function withHeader(type, body) {
  const size = 100 + body.length;
  return Buffer.concat([bigEndian(9994, 0, 0, 0, 0, 0, size / 2), int32(1000, type), Buffer.alloc(64), body]);
}

/** @param stored The indexes of the records in the order in which they lie in the .shp. */
export function shpFiles(type, records, stored = [...records.keys()]) {
  const entries = [];
  const pieces = [];
  let offset = 100;
  for (const index of stored) {
    entries[index] = bigEndian(offset / 2, records[index].length / 2);
    pieces.push(bigEndian(index + 1, records[index].length / 2), records[index]);
    offset += 8 + records[index].length;
  }
  return { "t.shp": withHeader(type, Buffer.concat(pieces)), "t.shx": withHeader(type, Buffer.concat(entries)) };
}

/** Fields are `[name, type, width, flags]`, and cells are text or bytes. */
export function dbf(fields, rows, { version = 3, driver = 0, deleted = [] } = {}) {
  const header = Buffer.alloc(33 + 32 * fields.length);
  header.set([version, 126, 5, 3]);
  header.writeUInt32LE(rows.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  header[29] = driver;
  header[header.length - 1] = 0x0d;
  for (const [index, [name, type, width, flags = 0]] of fields.entries()) {
    const at = 32 + 32 * index;
    Buffer.from(name).copy(header, at, 0, 10);
    header.write(type, at + 11);
    header.writeUInt16LE(width, at + 16);
    header[at + 18] = flags;
  }
  const records = rows.flatMap((row, index) => [
    Buffer.from(deleted.includes(index) ? "*" : " "),
    ...fields.map(([, type, width], column) => {
      const cell = Buffer.alloc(width, " ");
      Buffer.from(type === "N" ? row[column].padStart(width) : row[column]).copy(cell);
      return cell;
    }),
  ]);
  return Buffer.concat([header, ...records, Buffer.from([0x1a])]);
}

export const namesDbf = (names, options?) =>
  dbf(
    [["name", "C", 12]],
    names.map((name) => [name]),
    options,
  );

/** Reads the .shp among the files, or else the .dbf. */
export function readFiles(files, setup?) {
  const shp = Object.keys(files).find((name) => /\.shp$/i.test(name));
  return readWith(shp ? shapefileReader : dbfReader, { path: join(scratch(files), shp ?? "t.dbf") }, setup);
}

export const codesOf = (problems) => problems.map(({ code }) => code);
