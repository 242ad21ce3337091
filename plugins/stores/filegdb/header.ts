import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** GDB_Items, which holds each table's definition. */
export const CATALOG = "a00000004";

const LARGEST_ROW_AT = 8;
const FILE_SIZE_AT = 24;
const INDEX_HEADER_SIZE = 16;
const ROWS_PER_BLOCK = 1024;

/**
 * A table's header states the size of its file and of its largest row, and ArcGIS cannot read a larger one. GDAL 3.8.4
 * leaves both as they were when a row grows (https://github.com/OSGeo/gdal/issues/9388), as a table's definition does
 * when it gains a field. No other row is ever made longer in place.
 */
export async function mendCatalogHeader(geodatabase: string): Promise<void> {
  const path = join(geodatabase, `${CATALOG}.gdbtable`);
  const table = await readFile(path);
  const index = await readFile(join(geodatabase, `${CATALOG}.gdbtablx`));
  const slots = index.readUInt32LE(4) * ROWS_PER_BLOCK;
  const offsetSize = index.readUInt32LE(12);
  let largest = table.readUInt32LE(LARGEST_ROW_AT);
  for (let slot = 0; slot < slots; slot++) {
    const offset = index.readUIntLE(INDEX_HEADER_SIZE + slot * offsetSize, offsetSize);
    if (offset !== 0) largest = Math.max(largest, table.readUInt32LE(offset));
  }
  table.writeUInt32LE(largest, LARGEST_ROW_AT);
  table.writeBigUInt64LE(BigInt(table.length), FILE_SIZE_AT);
  await writeFile(path, table);
}
