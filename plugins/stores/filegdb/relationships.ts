import { XMLParser } from "fast-xml-parser";
import { stillReferenced } from "../../shared/sql/index.js";
import { countRows } from "./describe.js";
import { ORIGINAL } from "./folder.js";
import type { Gdal } from "./gdal.js";
import { CATALOG } from "./header.js";
import { sameName } from "./names.js";
import { readRecords } from "./records.js";

/**
 * Refuses to empty a table that related rows, such as attachments, may refer to. ogrinfo lists relationships only
 * along with every table, some of which it may be unable to read; so this looks in the catalog.
 */
export async function assertUnreferenced(gdal: Gdal, table: string): Promise<void> {
  const condition = "Definition LIKE '%DERelationshipClassInfo%'";
  const parser = new XMLParser({ removeNSPrefix: true, parseTagValue: false });
  for (const { Definition } of await readRecords(gdal, `${ORIGINAL}/${CATALOG}.gdbtable`, "-where", condition)) {
    const { OriginClassNames, DestinationClassNames } = parser.parse(String(Definition)).DERelationshipClassInfo ?? {};
    const [origin = "", referrer = ""]: (string | undefined)[] = [OriginClassNames?.Name, DestinationClassNames?.Name];
    if (!sameName(origin, table) || sameName(referrer, table)) continue;
    if ((await countRows(gdal, ORIGINAL, referrer)) > 0) throw stillReferenced(table, referrer);
  }
}
