import type { ValueRecord } from "#core";
import { type NamedRange, parseArea, parseExcelAddress, type WorkbookRange } from "../ranges.js";
import { textBetween } from "./content.js";
import { attribute, type Package } from "./package.js";
import { keyOf, Tags } from "./tags.js";

const DEFINED_NAME = keyOf("definedName");
const NAME = keyOf("name");

/** The Excel tables on the sheet at `path`. Each is described by a part of its own. */
export async function readTables(parts: Package, path: string): Promise<NamedRange[]> {
  const tables: NamedRange[] = [];
  for (const related of await parts.relationships(path)) {
    const element = related.type === "table" ? await parts.parse(related.path, "table") : undefined;
    const area = parseArea(attribute(element, "ref") ?? "");
    if (!area) continue;
    const name = attribute(element, "displayName") ?? attribute(element, "name") ?? "";
    const hasHeader = attribute(element, "headerRowCount") !== "0";
    tables.push({ ...area, name, table: { hasHeader, hasTotals: Number(attribute(element, "totalsRowCount")) > 0 } });
  }
  return tables;
}

/** The list of names can fill megabytes, so the workbook holds it as unparsed text, which is scanned here. */
export function definedNames({ definedNames: markup }: ValueRecord): WorkbookRange[] {
  const ranges: WorkbookRange[] = [];
  const tags = new Tags(Buffer.from(typeof markup === "string" ? markup : ""));
  let name = "";
  while (tags.next()) {
    if (tags.name !== DEFINED_NAME) continue;
    if (tags.opens) {
      name = tags.find(NAME) ? textBetween(tags.bytes, tags.valueStart, tags.valueEnd) : "";
      continue;
    }
    const address = parseExcelAddress(textBetween(tags.bytes, tags.textStart, tags.textEnd));
    if (address) ranges.push({ ...address, name });
  }
  return ranges;
}
