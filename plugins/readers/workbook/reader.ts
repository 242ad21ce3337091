import type { Part, ReadContext, Source } from "#core";
import { notAWorkbook } from "./errors.js";
import { partsOf } from "./parts.js";
import type { Sheet } from "./sheet.js";
import { isBiff, isCompoundFile, isFlatOds, isZip } from "./signatures.js";

export async function open(source: Source, context: ReadContext): Promise<Part[]> {
  return partsOf(await listSheets(source, context));
}

/** Goes by content, since workbooks often carry one another's extensions. */
async function listSheets(source: Source, context: ReadContext): Promise<Sheet[]> {
  const head = await source.slice(0, 8192);
  if (isCompoundFile(head) || isBiff(head)) return (await import("./binary/xls.js")).openXls(source, context);
  if (isFlatOds(head.toString())) return (await import("./xml/ods.js")).openFlatOds(source, context);
  if (!isZip(head)) return (await import("./xml/excel-xml.js")).openExcelXml(source, context);

  const members = await source.members();
  const paths = [...members.keys()];
  if (members.has("content.xml") || members.has("encrypted-package")) {
    return (await import("./xml/ods.js")).openOds(members, context);
  }
  if (paths.some((path) => /(^|\/)workbook\.bin$/i.test(path))) {
    return (await import("./binary/xlsb.js")).openXlsb(source, context);
  }
  if (!paths.some((path) => /\.rels$/i.test(path))) throw notAWorkbook();
  return (await import("./xlsx/workbook.js")).openXlsx(members, context);
}
