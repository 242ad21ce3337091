// The sheet is streamed into the archive. The `xlsx` package writes a workbook whole: 262 MB for 50,000 rows of 10 cells.

import { PassThrough } from "node:stream";
import { ZipFile } from "yazl";
import { DataError, type Refusal } from "#core";
import type { FileFormat, Row } from "../../shared/files/index.js";
import { columnLetters } from "../../shared/workbook/references.js";
import { cellXml, toSheetCell } from "./cells.js";
import { fixedParts, SHEET_END, SHEET_PATH, sheetStart } from "./parts.js";

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;
const MAX_TEXT_LENGTH = 32_767;
const TEXT_TYPES = new Set(["string", "binary", "json", "geometry"]);

export const xlsxFormat: FileFormat = async (columns, output, { table, warn }) => {
  if (columns.length > MAX_COLUMNS) throw tooLarge(MAX_COLUMNS, "columns");
  const archive = startArchive(table, output.write);
  const letters = columns.map((_, index) => columnLetters(index));
  let lastRow = 1;
  let emptyRows = 0;
  const withText = new Set<string>();

  function toRowXml(row: Row, rowIndex: number): string | Refusal {
    let cells = "";
    for (const [index, column] of columns.entries()) {
      const value = row[index] ?? null;
      if (value === null) continue;
      const cell = toSheetCell(value, column);
      if (typeof cell === "string" && cell.length > MAX_TEXT_LENGTH) {
        const message = `is longer than the ${MAX_TEXT_LENGTH.toLocaleString("en")} characters that a cell holds`;
        return { row: rowIndex, column: column.name, code: "store-limit", message };
      }
      if (typeof cell === "string" && !TEXT_TYPES.has(column.type)) withText.add(column.name);
      cells += cellXml(cell, `${letters[index]}${lastRow + 1}`);
    }
    if (++lastRow > MAX_ROWS) throw tooLarge(MAX_ROWS - 1, "rows under its header");
    if (row.every((value) => value === null || value === "")) emptyRows++;
    return `<row r="${lastRow}">${cells}</row>`;
  }

  const header = columns.map(({ name }, index) => cellXml(name, `${letters[index]}1`));
  await archive.write(`${sheetStart(columns)}<row r="1">${header.join("")}</row>`);
  return {
    async write(rows): Promise<Refusal[]> {
      const results = rows.map(toRowXml);
      await archive.write(results.filter((result) => typeof result === "string").join(""));
      return results.filter((result) => typeof result !== "string");
    },
    async finish(): Promise<void> {
      await archive.end(SHEET_END);
      const message = "values that a spreadsheet cannot hold exactly were written as text, which its sums leave out";
      for (const field of withText) warn({ code: "written-as-text", field, message });
      if (emptyRows > 0) {
        const what = `records with no values became empty rows, which are not read back (${emptyRows} in all)`;
        warn({ code: "empty-row", message: `${what}; a .csv or .parquet file keeps them` });
      }
    },
    abort: () => archive.end("").catch(() => {}),
  };
};

interface Archive {
  /** Adds to the sheet. */
  write(xml: string): Promise<void>;
  end(xml: string): Promise<void>;
}

function startArchive(table: string, writeBytes: (bytes: string | Uint8Array) => Promise<void>): Archive {
  const zip = new ZipFile();
  const sheet = new PassThrough();
  for (const [path, xml] of fixedParts(table)) zip.addBuffer(Buffer.from(xml), path);
  zip.addReadStream(sheet, SHEET_PATH);
  zip.end();

  // After a failure the archive is still drained, so that no write waits for ever; the next one reports it.
  let written = Promise.resolve();
  const drained = (async (): Promise<void> => {
    for await (const bytes of zip.outputStream) {
      written = written.then(() => writeBytes(bytes));
      await written.catch(() => {});
    }
  })();
  return {
    async write(xml): Promise<void> {
      await new Promise((resolve) => sheet.write(xml, resolve));
      await written;
    },
    async end(xml): Promise<void> {
      if (!sheet.writableEnded) sheet.end(xml);
      await drained;
      await written;
    },
  };
}

function tooLarge(limit: number, what: string): DataError {
  const hint = "Write a .csv or .parquet file instead.";
  return new DataError("store-limit", `a sheet holds at most ${limit.toLocaleString("en")} ${what}`, { hint });
}
