import { DataError, type Limits, limitExceeded, type Source } from "#core";
import { damaged, Window } from "./window.js";

/** One long value, which a table keeps in a file of its own. */
export interface Memo {
  readonly bytes: Buffer;
  /** FoxPro marks pictures and objects as such. */
  readonly binary: boolean;
}

/** Undefined if the number does not lead to a memo. */
export type ReadMemo = (block: number) => Promise<Memo | undefined>;

const HEADER_SIZE = 512;
const BLOCK_HEADER_SIZE = 8;
const FOXPRO_TEXT = 1;
const DBASE_4_MARK = 0x0008_ffff;
const END_OF_TEXT = 0x1a;

/** Opens FoxPro's .fpt or dBASE's .dbt beside a table. A missing one matters only once a memo is wanted. */
export async function openMemos(table: Source, limits: Limits): Promise<ReadMemo> {
  const foxPro = await table.sibling(".fpt");
  const source = foxPro ?? (await table.sibling(".dbt"));
  if (source === undefined) return missingMemos;
  const file = new Window(source, "memo");
  const header = await file.read(0, 22);
  const blockSize = (foxPro ? header.readUInt16BE(6) : header.readUInt16LE(20)) || HEADER_SIZE;
  // Only dBASE IV states a block size, and dBASE III may have anything in its place.
  const isDbase3 = !foxPro && (await table.slice(0, 1))[0] === 0x83;
  return async (block) => {
    const offset = block * (isDbase3 ? HEADER_SIZE : blockSize);
    if (!Number.isInteger(block) || offset < Math.min(blockSize, HEADER_SIZE)) return undefined;
    if (offset >= source.size) throw damaged("the memo file is cut short");
    return foxPro ? foxProMemo(file, offset, limits) : dbaseMemo(file, offset, limits);
  };
}

async function foxProMemo(file: Window, offset: number, limits: Limits): Promise<Memo> {
  const head = await file.read(offset, BLOCK_HEADER_SIZE);
  const bytes = await contentOf(file, offset, head.readUInt32BE(4), limits);
  return { bytes, binary: head.readUInt32BE(0) !== FOXPRO_TEXT };
}

async function dbaseMemo(file: Window, offset: number, limits: Limits): Promise<Memo | undefined> {
  const head = await file.read(offset, Math.min(BLOCK_HEADER_SIZE, file.source.size - offset));
  const isCounted = head.length === BLOCK_HEADER_SIZE && head.readUInt32LE(0) === DBASE_4_MARK;
  if (!isCounted) return terminatedMemo(file, offset, limits);
  const length = head.readUInt32LE(4) - BLOCK_HEADER_SIZE;
  return length < 0 ? undefined : { bytes: await contentOf(file, offset, length, limits), binary: false };
}

function contentOf(file: Window, offset: number, length: number, limits: Limits): Promise<Buffer> {
  if (length > limits["max-cell-size"] && length < file.source.size) throw limitExceeded(limits, "max-cell-size");
  return file.read(offset + BLOCK_HEADER_SIZE, length);
}

async function terminatedMemo(file: Window, offset: number, limits: Limits): Promise<Memo> {
  const rest = file.source.size - offset;
  for (let length = HEADER_SIZE; ; length *= 2) {
    const bytes = await file.read(offset, Math.min(length, rest));
    const end = bytes.indexOf(END_OF_TEXT);
    if ((end < 0 ? bytes.length : end) > limits["max-cell-size"]) throw limitExceeded(limits, "max-cell-size");
    if (end >= 0) return { bytes: bytes.subarray(0, end), binary: false };
    if (length >= rest) throw damaged("the memo file is cut short");
  }
}

async function missingMemos(): Promise<never> {
  throw new DataError("missing-sidecar", "the table keeps long values in a .fpt or .dbt file, which is missing", {
    hint: "Put that file beside it, with the same name.",
  });
}
