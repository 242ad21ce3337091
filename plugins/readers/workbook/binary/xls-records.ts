// The records of an .xls file, as [MS-XLS] describes them.

export const BEGIN = new Set([0x0009, 0x0209, 0x0409, 0x0809]);
export const END = 0x000a;
export const SHEET_ENTRY = 0x0085;

export interface XlsRecord {
  readonly type: number;
  /** Where in the stream the record starts. */
  readonly at: number;
  readonly data: Buffer;
}

export function* recordsOf(records: Buffer, start = 0): Generator<XlsRecord> {
  for (let at = start; at + 4 <= records.length; ) {
    const end = at + 4 + records.readUInt16LE(at + 2);
    if (end > records.length) return;
    yield { type: records.readUInt16LE(at), at, data: records.subarray(at + 4, end) };
    at = end;
  }
}

/** The records of the workbook's own part, or of the one sheet, that begins at `start`. Charts may nest in a sheet. */
export function* substreamAt(records: Buffer, start: number): Generator<XlsRecord> {
  let depth = 0;
  for (const record of recordsOf(records, start)) {
    if (BEGIN.has(record.type)) depth++;
    else if (record.type === END) depth--;
    if (depth <= 0) return;
    if (depth === 1) yield record;
  }
}
