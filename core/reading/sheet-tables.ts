import { DataError } from "../errors.js";
import type { Run } from "../run.js";
import { listing } from "./listing.js";
import type { OpenedInput } from "./open-input.js";
import type { SourceBatch } from "./row-batches.js";
import type { SourceTable } from "./source-table.js";

interface Glance {
  readonly table: SourceTable;
  readonly header: SourceBatch;
}

/** The input without its tables and named ranges, whose cells are those of its sheets again. */
export function withoutRanges(input: OpenedInput): OpenedInput {
  return { ...input, tables: input.tables.filter(({ origin }) => !origin.part.range) };
}

/**
 * A sheet that is made up of several declared tables would join unrelated rows, so one of those tables is read in its
 * place: the one that fits the model best, else the first. The sheet stays if it fits better than any of them.
 */
export async function narrowToTable(
  sheet: SourceTable,
  input: OpenedInput,
  run: Run,
  fit: (header: SourceBatch) => number = () => 0,
): Promise<SourceTable> {
  const declared = input.tables.filter(
    ({ origin: { part } }) => part.range?.isTable && part.range.sheet === sheet.origin.part,
  );
  if (declared.length < 2) return sheet;
  const [whole] = await glanceAtEach([sheet]);
  const tables = await glanceAtEach(declared);
  if (!whole || tables.length === 0 || !isMadeUpOf(whole.header, tables)) return sheet;
  const candidates = [...tables, whole];
  const scores = candidates.map(({ header }) => fit(header));
  const chosen = candidates[scores.indexOf(Math.max(...scores))]?.table ?? sheet;
  if (chosen === sheet) return sheet;

  const nameOf = ({ origin }: SourceTable): string => `"${origin.name}"`;
  const others = listing(declared.filter((table) => table !== chosen).map(nameOf));
  const cure = `choose with --part NAME, or read the whole sheet with --part ${input.tables.indexOf(sheet) + 1}`;
  const message = `of the tables on the sheet ${nameOf(sheet)}, read ${nameOf(chosen)} and not ${others}; ${cure}`;
  run.warn({ code: "parts-left-out", file: input.name, message });
  return chosen;
}

/** Leaves out the parts that have no records, or that cannot be read. */
async function glanceAtEach(tables: readonly SourceTable[]): Promise<Glance[]> {
  const glances: Glance[] = [];
  for (const table of tables) {
    try {
      const header = await table.glance();
      if (header?.positions.length) glances.push({ table, header });
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
    }
  }
  return glances;
}

/** False if the sheet has records outside its tables, or if they are sections of one table with the same columns. */
function isMadeUpOf(sheet: SourceBatch, tables: readonly Glance[]): boolean {
  const headers = tables.map(({ header }) => header);
  const firstCell = ({ place, positions }: SourceBatch): string => place(positions[0] ?? 0, 0);
  const columnsOf = ({ columns }: SourceBatch): string => JSON.stringify(columns);
  return (
    headers.some((header) => firstCell(header) === firstCell(sheet)) &&
    headers.flatMap(({ columns }) => columns).length >= sheet.columns.length &&
    headers.some((header) => columnsOf(header) !== columnsOf(sheet))
  );
}
