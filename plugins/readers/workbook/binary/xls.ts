import type { ParsingOptions } from "xlsx";
import { type ReadContext, refuseForeignContainer, type Source } from "#core";
import { damaged, notAWorkbook, passwordProtected } from "../errors.js";
import { builtInFormat } from "../number-formats.js";
import type { Sheet } from "../sheet.js";
import { isCompoundFile } from "../signatures.js";
import { assertSoundContainer } from "./compound-file.js";
import { guarded, PARSING, readWhole, sheetsOf, xlsx } from "./library.js";
import { readExtras } from "./xls-extras.js";
import { BEGIN, END, recordsOf, SHEET_ENTRY } from "./xls-records.js";

const PASSWORD = 0x002f;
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
  const workbook = guarded(() => xlsx.read(records, options));
  const extras = guarded(() => readExtras(records));
  return sheetsOf(workbook, extras);
}

function workbookStream(file: Buffer): Buffer {
  assertSoundContainer(file);
  const container: { readonly FullPaths: string[] } = guarded(() => xlsx.CFB.read(file, { type: "buffer" }));
  const find = (name: string): Stream | null => guarded(() => xlsx.CFB.find(container, `/${name}`));
  if (find("EncryptedPackage")) throw passwordProtected();
  const stream = find("Workbook") ?? find("Book");
  if (!stream) {
    refuseForeignContainer(container.FullPaths.map((path) => path.slice(path.indexOf("/") + 1)));
    throw notAWorkbook();
  }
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
