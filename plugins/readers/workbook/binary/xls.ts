import type { ParsingOptions } from "xlsx";
import type { ReadContext, Source } from "#core";
import { damaged, notAWorkbook, passwordProtected } from "../faults.js";
import { builtInFormat } from "../number-formats.js";
import type { Sheet } from "../sheet.js";
import { isCompoundFile } from "../signatures.js";
import { assertSoundContainer } from "./compound-file.js";
import { guarded, PARSING, readWhole, sheetsOf, xlsx } from "./library.js";

const BEGIN = new Set([0x0009, 0x0209, 0x0409, 0x0809]);
const END = 0x000a;
const PASSWORD = 0x002f;
const SHEET_ENTRY = 0x0085;
const FORMAT = 0x041e;
const CELL_STYLE = 0x00e0;
const MODULE_SHEET = 6;
const LAST_WESTERN_FORMAT = 22;
const WESTERN_FORMATS: Readonly<Record<string, number>> = { date: 14, time: 21, datetime: 22, duration: 46 };

interface Stream {
  readonly content?: Buffer | number[];
  readonly size: number;
}

export async function openXls(source: Source, { limits, settings }: ReadContext): Promise<Sheet[]> {
  const file = await readWhole(source, limits);
  const records = isCompoundFile(file) ? workbookStream(file) : file;
  assertWhole(records);
  westernizeFormats(records);
  const codePage = /^(?:cp|windows)-?(\d+)$/i.exec(settings.encoding ?? "")?.[1];
  const options: ParsingOptions = { ...PARSING, codepage: codePage ? Number(codePage) : undefined };
  return sheetsOf(guarded(() => xlsx.read(records, options)));
}

function workbookStream(file: Buffer): Buffer {
  assertSoundContainer(file);
  const container: unknown = guarded(() => xlsx.CFB.read(file, { type: "buffer" }));
  const find = (name: string): Stream | null => guarded(() => xlsx.CFB.find(container, `/${name}`));
  if (find("EncryptedPackage")) throw passwordProtected();
  const stream = find("Workbook") ?? find("Book");
  if (!stream) throw notAWorkbook();
  if (!stream.content || stream.content.length < stream.size) throw damaged("its records end early");
  return Buffer.from(stream.content);
}

/** The package says nothing of records that end early, so this checks that every sheet is there to its end. */
function assertWhole(records: Buffer): void {
  let depth = 0;
  let missing = 1;
  for (const { type, data } of recordsOf(records)) {
    // Padding may follow the last sheet.
    if (depth === 0 && !BEGIN.has(type)) break;
    if (type === PASSWORD) throw passwordProtected();
    if (type === SHEET_ENTRY && data[5] !== MODULE_SHEET) missing++;
    if (BEGIN.has(type)) depth++;
    if (type === END && --depth === 0) missing--;
  }
  if (depth > 0 || missing > 0) throw damaged("its records end early");
}

/** The package takes the built-in East Asian date formats for plain numbers, so Western ones are put in their place. */
function westernizeFormats(records: Buffer): void {
  const spelledOut = new Set<number>();
  for (const { type, data } of recordsOf(records)) {
    if (type === END) break;
    if (type === FORMAT && data.length >= 2) spelledOut.add(data.readUInt16LE(0));
    if (type !== CELL_STYLE || data.length < 4) continue;
    const id = data.readUInt16LE(2);
    if (id <= LAST_WESTERN_FORMAT || spelledOut.has(id)) continue;
    data.writeUInt16LE(WESTERN_FORMATS[builtInFormat(id).kind] ?? id, 2);
  }
}

function* recordsOf(records: Buffer): Generator<{ type: number; data: Buffer }> {
  for (let at = 0; at + 4 <= records.length; ) {
    const end = at + 4 + records.readUInt16LE(at + 2);
    if (end > records.length) return;
    yield { type: records.readUInt16LE(at), data: records.subarray(at + 4, end) };
    at = end;
  }
}
