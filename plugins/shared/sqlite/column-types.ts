import type { Column, ColumnType, ExistingColumn } from "#core";

/** The kind of value that SQLite turns others into, where it can, when they are put in a column. */
export type Affinity = "integer" | "text" | "none" | "real" | "numeric";

export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return "integer";
  if (/CHAR|CLOB|TEXT/i.test(declared)) return "text";
  if (/BLOB|^$|^ANY$/i.test(declared)) return "none";
  return /REAL|FLOA|DOUB/i.test(declared) ? "real" : "numeric";
}

/** Decimals, times and JSON are TEXT because any other affinity would make a number of `1.10` or `1e3`. */
export const SQL_TYPES: Readonly<Record<ColumnType, string>> = {
  string: "TEXT",
  integer: "INTEGER",
  number: "REAL",
  decimal: "TEXT",
  boolean: "BOOLEAN",
  date: "DATE",
  time: "TEXT",
  datetime: "DATETIME",
  binary: "BLOB",
  json: "TEXT",
  geometry: "BLOB",
};

/** What a TEXT column really holds, to be noted in a comment in the table's definition. */
export function typeNote({ type, precision, scale }: Column): string | undefined {
  if (type === "decimal") return `decimal(${precision ?? ""},${scale ?? ""})`;
  return type === "time" || type === "json" ? type : undefined;
}

type TypeFacts = Pick<ExistingColumn, "type" | "accepts" | "maxLength" | "precision" | "scale">;

const NUMBERS: readonly ColumnType[] = ["integer", "number", "decimal", "boolean"];
const SPELLED: readonly ColumnType[] = [...NUMBERS, "string", "date", "time", "datetime", "json"];

/** What a column holds, going by its declared type and any note. SQLite itself lets any word be a type. */
export function typeFacts(declared: string, note?: string): TypeFacts {
  const { accepts, ...facts } = note === undefined ? declaredFacts(declared) : notedFacts(note);
  return { ...facts, accepts: accepts?.filter((type) => type !== facts.type) };
}

function sizesOf(type: string): (number | undefined)[] {
  const sizes = /\(\s*(\d*)\s*(?:,\s*(\d*)\s*)?\)/.exec(type)?.slice(1) ?? [];
  return sizes.map((digits) => (digits ? Number(digits) : undefined));
}

function notedFacts(note: string): TypeFacts {
  if (note === "time" || note === "json") return { type: note };
  const [precision, scale] = sizesOf(note);
  return { type: "decimal", precision, scale, accepts: ["integer"] };
}

function declaredFacts(declared: string): TypeFacts {
  const affinity = affinityOf(declared);
  const [size, scale] = sizesOf(declared);
  const length = size || undefined;
  if (affinity === "text") return { type: "string", maxLength: length, accepts: SPELLED };
  if (/BOOL/i.test(declared)) return { type: "boolean", accepts: ["integer"] };
  if (affinity === "integer") return { type: "integer", accepts: NUMBERS };
  if (affinity === "real") return { type: "number", accepts: NUMBERS };
  if (/BLOB|BINARY|BYTEA/i.test(declared)) return { type: "binary", maxLength: length };
  if (/^(DATETIME|TIMESTAMP)/i.test(declared)) return { type: "datetime" };
  if (/^DATE$/i.test(declared)) return { type: "date" };
  if (/^TIME\b/i.test(declared)) return { type: "time" };
  if (/^JSONB?$/i.test(declared)) return { type: "json", accepts: SPELLED };
  if (/^(DEC|NUM|MONEY)/i.test(declared)) {
    return { type: "decimal", precision: length, scale: length && (scale ?? 0), accepts: SPELLED };
  }
  return { type: "string", accepts: [...SPELLED, "binary"] };
}
