import { join } from "node:path";
import Database from "better-sqlite3";
import { quoteName } from "../../shared/sql/index.js";
import { type Folder, ORIGINAL, WORK } from "./folder.js";
import type { Gdal } from "./gdal.js";
import { type Field, type Layer, MOST_LONG, valueFields } from "./layer.js";
import { sameName } from "./names.js";
import { createStage } from "./schema.js";
import type { Stored } from "./values.js";

/** Null in a row that is as it was. No field can have a name with a space. */
const STATE = '"row state"';

const DELETES_PER_CALL = 500_000;

export interface StageRequest {
  readonly file: string;
  readonly layer: Layer;
  /** The fields to fetch of the rows that are in the table, or undefined to fetch no rows. */
  readonly fetch: readonly Field[] | undefined;
  /** What rows will be looked up by. */
  readonly keys: readonly (readonly Field[])[];
}

/**
 * A load's rows wait in a GeoPackage beside those that they must be compared with. SQLite looks up keys and merges
 * upserts there on disk, and ogr2ogr, which is gdal3.js's only way to write rows, reads it with every type intact.
 */
export class Stage {
  /** How many rows the table will gain. */
  added = 0;
  readonly #id: string;
  /** A row that GDAL is to number has an id beyond those of the format. */
  #lastId = MOST_LONG;

  private constructor(
    private readonly database: Database.Database,
    private readonly path: string,
    private readonly layer: Layer,
  ) {
    this.#id = quoteName(layer.fields[0].name);
  }

  static async open(gdal: Gdal, folder: Folder, { file, layer, fetch, keys }: StageRequest): Promise<Stage> {
    const path = `${WORK}/${file}`;
    await createStage(gdal, path, layer);
    if (fetch) {
      const names = fetch.filter(({ kind }) => kind !== "Object ID").map(({ name }) => name);
      await gdal.copy(ORIGINAL, path, [
        "-addfields",
        "-select",
        names.join(),
        "-preserve_fid",
        "-nln",
        "rows",
        layer.name,
      ]);
    }
    const stage = new Stage(new Database(join(folder.work, file)), path, layer);
    try {
      stage.#setUp(fetch ?? [], keys);
    } catch (error) {
      stage.close();
      throw error;
    }
    return stage;
  }

  /** Gives the ids of up to two rows that have these values. */
  finder(key: readonly Field[]): (values: readonly Stored[]) => number[] {
    const condition = key.map(({ name }) => `${quoteName(name)} = ?`).join(" AND ");
    const select = this.database.prepare<unknown[], number>(`SELECT ${this.#id} FROM rows WHERE ${condition} LIMIT 2`);
    select.pluck();
    return (values): number[] => select.all(values);
  }

  reader(fields: readonly Field[]): (id: number) => Stored[] {
    const select = this.database.prepare<[number], Stored[]>(
      `SELECT ${listOf(fields)} FROM rows WHERE ${this.#id} = ?`,
    );
    select.raw();
    return (id): Stored[] => select.get(id) ?? [];
  }

  /** Tells whether this load has added or changed a row. */
  writtenTest(): (id: number) => boolean {
    const select = this.database.prepare(`SELECT 1 FROM rows WHERE ${this.#id} = ? AND ${STATE} NOT NULL`);
    return (id): boolean => select.get(id) !== undefined;
  }

  /** Takes a value for each of the layer's `valueFields`. */
  inserter(): (id: Stored, values: readonly Stored[]) => void {
    const fields = [this.layer.fields[0], ...valueFields(this.layer)];
    const marks = fields.map(() => "?").join();
    const insert = this.database.prepare(`INSERT INTO rows (${listOf(fields)}, ${STATE}) VALUES (${marks}, 'added')`);
    return (id, values): void => {
      insert.run(id ?? ++this.#lastId, values);
      this.added++;
    };
  }

  updater(fields: readonly Field[]): (id: number, values: readonly Stored[]) => void {
    const changes = [...fields.map(({ name }) => `${quoteName(name)} = ?`), `${STATE} = coalesce(${STATE}, 'changed')`];
    const update = this.database.prepare(`UPDATE rows SET ${changes.join()} WHERE ${this.#id} = ?`);
    return (id, values): void => void update.run(values, id);
  }

  /** GDAL 3.8 cannot upsert, so a changed row is deleted, and written again under its object id. */
  async applyTo(gdal: Gdal, draft: string): Promise<void> {
    this.database.exec("COMMIT");
    const changed = this.database.prepare<[number], number>(
      `SELECT ${this.#id} FROM rows WHERE ${STATE} = 'changed' AND ${this.#id} > ? ORDER BY 1 LIMIT ${DELETES_PER_CALL}`,
    );
    for (let ids = changed.pluck().all(0); ids.length > 0; ids = changed.all(ids.at(-1) ?? 0)) {
      // With the plus, SQLite scans once, and does not ask GDAL for each id.
      await deleteRows(gdal, draft, this.layer.name, `+${rowIdOf(this.layer)} IN (${ids.join()})`);
    }
    this.close();
    const append = ["-append", "-nln", this.layer.name, "rows", "-where"];
    await gdal.copy(this.path, draft, [
      "-preserve_fid",
      ...append,
      `${this.#id} <= ${MOST_LONG} AND ${STATE} NOT NULL`,
    ]);
    await gdal.copy(this.path, draft, [...append, `${this.#id} > ${MOST_LONG}`]);
  }

  close(): void {
    this.database.close();
  }

  #setUp(fetched: readonly Field[], keys: StageRequest["keys"]): void {
    const { database } = this;
    // Nothing is ever rolled back, so there is no journal. The driver allows that only in its unsafe mode.
    database.unsafeMode().exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -8000; BEGIN");
    database.exec(`ALTER TABLE rows ADD ${STATE} TEXT`);
    for (const { name } of fetched.filter(({ kind }) => kind === "Date")) {
      const date = quoteName(name);
      // GDAL 3.8 reads a date before 1970 a second late. Written back so, it would move with each upsert.
      database.exec(
        `UPDATE rows SET ${date} = strftime('%Y-%m-%dT%H:%M:%S', ${date}, -(${date} < '1970-') || ' seconds')`,
      );
    }
    for (const [number, key] of keys.entries()) database.exec(`CREATE INDEX key_${number} ON rows (${listOf(key)})`);
  }
}

/** Packs the table afterwards, since GDAL is slow to fill the gaps. Object ids stay as they are. */
export async function deleteRows(gdal: Gdal, path: string, table: string, condition: string): Promise<void> {
  await gdal.execute(path, `DELETE FROM ${quoteName(table)} WHERE ${condition}`, "SQLite");
  await gdal.execute(path, `REPACK ${table}`);
}

/** SQLite has three names for a row's id, and a field of the same name hides each. */
function rowIdOf({ fields: [id, ...others] }: Layer): string {
  const isFree = (alias: string): boolean => !others.some(({ name }) => sameName(name, alias));
  return ["_rowid_", "rowid", "oid"].find(isFree) ?? quoteName(id.name);
}

function listOf(fields: readonly Field[]): string {
  return fields.map(({ name }) => quoteName(name)).join();
}
