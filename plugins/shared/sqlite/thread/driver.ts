import { createRequire } from "node:module";
import type Driver from "better-sqlite3";

/**
 * The driver is required, not imported: so a thread that opens no database never loads it, and Node needs no parser to
 * find its exports, which every small load would pay for.
 */
export function openDatabase(path: string, options: Driver.Options): Driver.Database {
  const Sqlite: typeof Driver = createRequire(import.meta.url)("better-sqlite3");
  return new Sqlite(path, options);
}
