import { DataError, limitExceeded, type ReadContext, type Source } from "#core";
import { damaged } from "./window.js";

export interface DbfField {
  /** Its encoding is that of the values. */
  readonly name: Buffer;
  readonly type: string;
  /** From the start of a record. */
  readonly offset: number;
  readonly width: number;
  /** Of a number. */
  readonly decimals: number;
  /** FoxPro stores the bytes as they are, in no code page. */
  readonly binary: boolean;
  /** FoxPro's bits, counted from the start of a record, that say a value is null, or shorter than its field. */
  readonly nullBit?: number;
  readonly shortBit?: number;
}

export interface DbfHeader {
  readonly version: number;
  readonly count: number;
  readonly size: number;
  readonly recordSize: number;
  readonly languageDriver: number;
  readonly fields: readonly DbfField[];
}

/** The longest name that dBASE allows. */
export const NAME_LIMIT = 10;

const BLOCK_SIZE = 32;
const END_OF_FIELDS = 0x0d;
const VISUAL_FOXPRO = [0x30, 0x31, 0x32];
const DBASE_7 = [0x04, 0x8c];
const NULLABLE = 0x02;
const BINARY = 0x04;
const NULL_FLAGS_TYPE = "0";

export async function readDbfHeader(source: Source, context: ReadContext): Promise<DbfHeader> {
  const bytes = await source.slice(0, 0x1_0000);
  if (bytes.length < BLOCK_SIZE) throw damaged("the .dbf file is cut short");
  const version = bytes.readUInt8(0);
  if (DBASE_7.includes(version)) {
    const hint = "Save it as dBASE IV or as CSV.";
    throw new DataError("unsupported-file", "the .dbf file is of dBASE 7, which cannot be read", { hint });
  }
  const count = bytes.readUInt32LE(4);
  const size = bytes.readUInt16LE(8);
  const recordSize = bytes.readUInt16LE(10);
  const fields = size < BLOCK_SIZE ? undefined : fieldsOf(descriptorsOf(bytes.subarray(0, size)), version, recordSize);
  if (fields === undefined) throw damaged("the .dbf file's header is damaged, or it is not a dBASE table");
  if (bytes[15] === 1) {
    throw new DataError("password-protected", "the .dbf file is encrypted", {
      hint: "Save a copy without encryption.",
    });
  }
  if (size + count * recordSize > source.size)
    throw damaged(`the .dbf file is cut short: it should have ${count} rows`);
  if (fields.length > context.limits["max-columns"]) throw limitExceeded(context.limits, "max-columns");
  if (recordSize > context.limits["max-record-size"]) throw limitExceeded(context.limits, "max-record-size");
  return { version, count, size, recordSize, languageDriver: bytes.readUInt8(29), fields };
}

function descriptorsOf(header: Buffer): Buffer[] {
  const descriptors: Buffer[] = [];
  for (let at = BLOCK_SIZE; at + BLOCK_SIZE <= header.length && header[at] !== END_OF_FIELDS; at += BLOCK_SIZE) {
    descriptors.push(header.subarray(at, at + BLOCK_SIZE));
  }
  return descriptors;
}

function fieldsOf(descriptors: readonly Buffer[], version: number, recordSize: number): DbfField[] | undefined {
  const widths = widthsOf(descriptors, recordSize);
  if (endOf(widths) > recordSize) return undefined;
  const nullFlags = descriptors.findIndex((descriptor) => typeOf(descriptor) === NULL_FLAGS_TYPE);
  let nextBit = endOf(widths.slice(0, nullFlags)) * 8;
  let offset = 1;
  const fields = descriptors.map((descriptor, index): DbfField => {
    const type = typeOf(descriptor);
    const width = widths[index] ?? 0;
    const flags = VISUAL_FOXPRO.includes(version) ? descriptor.readUInt8(18) : 0;
    const shortBit = nullFlags >= 0 && "VQ".includes(type) ? nextBit++ : undefined;
    const nullBit = nullFlags >= 0 && flags & NULLABLE ? nextBit++ : undefined;
    const terminator = descriptor.subarray(0, 11).indexOf(0);
    const name = descriptor.subarray(0, terminator < 0 ? 11 : terminator);
    offset += width;
    const decimals = descriptor.readUInt8(17);
    return { name, type, offset: offset - width, width, decimals, binary: (flags & BINARY) !== 0, nullBit, shortBit };
  });
  return fields.filter(({ type }) => type !== NULL_FLAGS_TYPE);
}

/** Clipper lets text run past 255 bytes by using the count of decimals as the high byte. Others leave junk there. */
function widthsOf(descriptors: readonly Buffer[], recordSize: number): number[] {
  const long = descriptors.map((field) => (typeOf(field) === "C" ? field.readUInt16LE(16) : field.readUInt8(16)));
  return endOf(long) === recordSize ? long : descriptors.map((field) => field.readUInt8(16));
}

/** A record begins with the byte that marks it as deleted. */
function endOf(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width, 1);
}

function typeOf(descriptor: Buffer): string {
  return descriptor.toString("latin1", 11, 12).toUpperCase();
}
