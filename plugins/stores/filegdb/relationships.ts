import { XMLParser } from "fast-xml-parser";
import { stillNeeded, stillReferenced } from "../../shared/sql/index.js";
import { countRows } from "./describe.js";
import { ORIGINAL } from "./folder.js";
import type { Gdal } from "./gdal.js";
import { CATALOG } from "./header.js";
import { sameName } from "./names.js";
import { readRecords } from "./records.js";

interface Relationship {
  readonly name: string;
  readonly origin: string;
  readonly referrer: string;
}

/** Refuses to empty a table that related rows, such as attachments, may refer to. */
export async function assertUnreferenced(gdal: Gdal, table: string): Promise<void> {
  for (const { origin, referrer } of await relationships(gdal)) {
    if (!sameName(origin, table) || sameName(referrer, table)) continue;
    if ((await countRows(gdal, ORIGINAL, referrer)) > 0) throw stillReferenced(table, referrer);
  }
}

/** Refuses to drop a table that is at either end of a relationship class. */
export async function assertUnrelated(gdal: Gdal, table: string): Promise<void> {
  const own = (await relationships(gdal)).filter(
    ({ origin, referrer }) => sameName(origin, table) || sameName(referrer, table),
  );
  const dependents = own.map(({ name }) => `the relationship class "${name}"`);
  if (dependents.length > 0) throw stillNeeded(table, dependents);
}

/** ogrinfo lists these only along with every table, some of which it may be unable to read; so this looks in the catalog. */
async function relationships(gdal: Gdal): Promise<Relationship[]> {
  const condition = "Definition LIKE '%DERelationshipClassInfo%'";
  const parser = new XMLParser({ removeNSPrefix: true, parseTagValue: false });
  const records = await readRecords(gdal, `${ORIGINAL}/${CATALOG}.gdbtable`, "-where", condition);
  return records.map(({ Name, Definition }) => {
    const { OriginClassNames, DestinationClassNames } = parser.parse(String(Definition)).DERelationshipClassInfo ?? {};
    return { name: String(Name), origin: OriginClassNames?.Name ?? "", referrer: DestinationClassNames?.Name ?? "" };
  });
}
