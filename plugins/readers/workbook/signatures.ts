const COMPOUND_FILE = Buffer.from("d0cf11e0a1b11ae1", "hex");
const EXCEL_XML_ROOT = /<(?:[\w.-]+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet/;
const PROLOG = /^(?:\s|<\?[^>]*>|<!--.*?-->)*/s;

/** The container of .xls files, and of encrypted workbooks of any later kind. */
export function isCompoundFile(head: Buffer): boolean {
  return head.subarray(0, 8).equals(COMPOUND_FILE);
}

/** Excel 2 to 4, and some export libraries, write records with no container. The first is BOF, of 4 to 16 bytes. */
export function isBiff(head: Buffer): boolean {
  if (head.length < 8 || ![0x0009, 0x0209, 0x0409, 0x0809].includes(head.readUInt16LE(0))) return false;
  return [4, 6, 8, 16].includes(head.readUInt16LE(2));
}

export function isZip(head: Buffer): boolean {
  return head.toString("latin1", 0, 4) === "PK\x03\x04";
}

/** Excel's web pages name the same namespace, so it is the root element that counts. */
export function isExcelXml(text: string): boolean {
  return text.replace(PROLOG, "").search(EXCEL_XML_ROOT) === 0;
}

export function isFlatOds(text: string): boolean {
  return /^<office:document\s[^>]*opendocument\.spreadsheet/.test(text.replace(PROLOG, ""));
}

export function isWorkbookArchive(members: readonly string[]): boolean {
  const isOpenDocument = members.includes("content.xml") || members.includes("encrypted-package");
  if (isOpenDocument && members.includes("META-INF/manifest.xml")) return true;
  return members.some((path) => /^(xl[\\/])?(_rels[\\/])?workbook\d*\.(xml|bin)\.rels$|^xl[\\/]workbook\./i.test(path));
}
