// A published workbook opens with a cover, a list of contents or notes. Its table comes after them.

import { rowIn, type SourceRow } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import { isBlank, labelOf, wordCount } from "../grid/cells.js";
import { commonType, isAmount } from "../grid/figures.js";
import { foldName } from "../names.js";
import type { SourceBatch } from "./row-batches.js";

const MOST_ROWS = 50;
const COVER_WORDS = [
  "cover|(?:table of |list of )?contents|toc|title ?page|front ?page|read ?me|disclaimer|titel(?:seite|blatt)|deckblatt",
  "inhalts?(?:verzeichnis|übersicht)?|impressum|sommaire|table des matières|lisez[- ]?moi|portada|capa|copertina",
  "voorblad|inhoud|innehåll|innhold|indhold|spis (?:treści|tablic)|obsah|содержание|目次|目录",
].join("|");
/** `Cover sheet` is such a name, and `Cover crops` is not. */
const COVER_NAME = new RegExp(`^\\P{L}*(?:${COVER_WORDS})(?:\\P{L}*(?:sheet|page|list|first|notes?))?\\P{L}*$`, "iu");
/** A table of records is as likely to have such a name as a cover is. */
const VAGUE_NAME = startsWithOneOf(COVER_WORDS, "index|title|titel|summary|contacts?");
/** A table of records may have such a name too. */
const NOTES_NAME = startsWithOneOf(
  "about|intro(?:duction)?|info(?:rmation(?:en)?)?|(?:explanatory )?notes?|meta ?dat(?:a|en)",
  "glossary|definitions|guidance|instructions|erläuterungen|vorbemerkungen|présentation",
  "documentation|[íi]ndice|contenido|notas|toelichting",
);

function startsWithOneOf(...words: readonly string[]): RegExp {
  return new RegExp(`^\\P{L}*(?:${words.join("|")})(?!\\p{L})`, "iu");
}

/** A part's name and its first records. */
export interface Glance {
  readonly name: string;
  readonly batch: SourceBatch;
}

/** The first part, unless that is a cover. Then it is the first with amounts, or else the first that is no cover. */
export function firstWithTable<Part extends Glance>(
  parts: readonly Part[],
  names: readonly string[],
): Part | undefined {
  const [first] = parts;
  if (!first || !isCover(first, names)) return first;
  const tables = parts.filter((part) => !isCover(part, names));
  const withAmounts = tables.filter(({ batch }) => shareOfAmounts(batch) > 0);
  // A list of codes, with their positions, may come before the figures.
  return withAmounts.find(({ batch }) => !listsCodes(batch)) ?? withAmounts[0] ?? tables[0] ?? first;
}

function listsCodes(batch: SourceBatch): boolean {
  const isOrdinal = (cell: Value | undefined): boolean => /^\d\d?$/.test(labelOf(cell));
  return shareOfAmounts(batch) <= 0.5 && firstRows(batch).flat().filter(isAmount).every(isOrdinal);
}

function isCover({ name, batch }: Glance, names: readonly string[]): boolean {
  const share = shareOfAmounts(batch);
  const look = lookOf(batch);
  const { rows, named, isProse, isLoose, isTitled } = look;
  const others = names.filter((other) => other !== name);
  const listed = countListed(others, [...batch.columns, ...rows.flat()]);
  // Page numbers are amounts too.
  if (COVER_NAME.test(name)) return share < 1 / 3 || listed > 0 || batch.columns.length < 4;

  const isSuspect = NOTES_NAME.test(name) || VAGUE_NAME.test(name);
  if (share >= 1 / 3) return share < 1 / 2 && isSuspect && isTitled && isProse;
  const readsAsNotes = isProse && (NOTES_NAME.test(name) || isTitled || named.length < 3);
  if (isSuspect && (isLoose || listed > 0 || readsAsNotes)) return true;
  if (share > 0) return false;
  const isPage = isLoose && rows.length < MOST_ROWS && wordCount(named[0] ?? "") > 2 && (isProse || rows.length < 5);
  return isPage || (listed > 1 && listed * 2 >= others.length && isContents(look, others));
}

interface Look {
  /** The texts of the first records, without their empty cells. */
  readonly rows: readonly (readonly string[])[];
  readonly named: readonly string[];
  readonly isProse: boolean;
  /** A column has no name, or most rows have only one value. */
  readonly isLoose: boolean;
  readonly isTitled: boolean;
}

function lookOf(batch: SourceBatch): Look {
  const rows = firstRows(batch).map((row) => row.filter((cell) => !isBlank(cell)).map(labelOf));
  const named = batch.columns.filter((column) => !/^column_\d+$/.test(column));
  return {
    rows,
    named,
    isProse: rows.flat().filter((text) => wordCount(text) > 5).length * 4 >= rows.length,
    isLoose: named.length < batch.columns.length || rows.filter((row) => row.length < 2).length * 2 > rows.length,
    isTitled: (batch.preamble?.rows.length ?? 0) > 0,
  };
}

/** A list of contents begins with the other parts' names or describes them, whereas records may just mention them. */
function isContents({ rows, isLoose, isTitled }: Look, others: readonly string[]): boolean {
  if (isLoose || isTitled) return true;
  if (rows.length > 3 * others.length + 5) return false;
  const firsts = rows.flatMap((row) => row.slice(0, 1));
  return countListed(others, firsts) > 1 || rows.flat().some((text) => wordCount(text) > 2);
}

/** How many of the parts' names begin one of the texts, as `Table 1` begins `Table 1: Wells`. */
function countListed(names: readonly string[], texts: readonly string[]): number {
  const wordsOf = (text: string): string => `${foldName(text.replace(/[:.]/g, " "))}_`;
  const entries = texts.map(wordsOf);
  return names.map(wordsOf).filter((name) => entries.some((entry) => entry.startsWith(name))).length;
}

/** The share of the columns after the first that hold amounts. The first may only number the entries. */
function shareOfAmounts(batch: SourceBatch): number {
  const rows = firstRows(batch);
  const types = batch.columns
    .map((_name, column) =>
      commonType(
        rows.map((row) => row[column]),
        0.5,
      ),
    )
    .slice(1);
  return types.filter((type) => type === "amount").length / Math.max(1, types.filter(Boolean).length);
}

function firstRows({ rows }: SourceBatch): SourceRow[] {
  return Array.from({ length: Math.min(rows.length, MOST_ROWS) }, (_row, index) => rowIn(rows, index));
}
