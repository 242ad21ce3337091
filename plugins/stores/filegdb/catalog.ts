import { type Cell, ValueProblem } from "#core";
import { badName, checkNotLedger, missingReference } from "../../shared/sql/index.js";
import { describeLayer } from "./describe.js";
import { type Folder, ORIGINAL } from "./folder.js";
import type { Gdal } from "./gdal.js";
import type { Layer } from "./layer.js";
import { NOTES_TABLE, sameName, tableName } from "./names.js";
import { withNotes } from "./notes.js";
import { printable } from "./schema.js";
import { Stage } from "./stage.js";
import { encoderFor } from "./values.js";

type KeyTest = (key: readonly Cell[]) => boolean;

/** The geodatabase as it was when the load began. */
export class Catalog {
  readonly #keyTests = new Map<string, Promise<KeyTest>>();
  readonly #stages: Stage[] = [];

  constructor(
    private readonly gdal: Gdal,
    private readonly folder: Folder,
    readonly tables: readonly string[],
  ) {}

  async find(table: string): Promise<Layer | undefined> {
    checkNotLedger(table);
    const name = this.tables.find((candidate) => sameName(candidate, tableName(table)));
    if (name === undefined) return undefined;
    const layer = await describeLayer(this.gdal, ORIGINAL, name);
    if (!sameName(name, table) && !sameName(layer.alias ?? "", printable(table))) {
      const hint = `To load into that table, use --table ${name}. Otherwise choose another name.`;
      throw badName(table, `is not allowed in a geodatabase, and the nearest, ${name}, is taken`, hint);
    }
    return this.tables.includes(NOTES_TABLE) ? withNotes(this.gdal, ORIGINAL, layer) : layer;
  }

  async hasKeys(table: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    const id = JSON.stringify([table, columns]);
    const test = this.#keyTests.get(id) ?? this.#keyTest(table, columns, `keys-${this.#keyTests.size}.gpkg`);
    this.#keyTests.set(id, test);
    return keys.map(await test);
  }

  close(): void {
    for (const stage of this.#stages) stage.close();
  }

  async #keyTest(table: string, columns: readonly string[], file: string): Promise<KeyTest> {
    const layer = await this.find(table);
    if (!layer) throw missingReference(table);
    const key = columns.map((name) => {
      const field = layer.fields.find(({ column }) => sameName(column.name, name));
      if (!field) throw badName(name, `is not that of a field of ${table}`, "Mend the model's foreignKeys.");
      return field;
    });
    const stage = await Stage.open(this.gdal, this.folder, { file, layer, fetch: key, keys: [key] });
    this.#stages.push(stage);
    const find = stage.finder(key);
    const encoders = key.map((field) => encoderFor(field, field.column.type, () => {}));
    return (cells): boolean => {
      const values = encoders.map((encode, index) => encode(cells[index] ?? null));
      // A value that the field cannot hold is in no row, and null matches none.
      return find(values.map((value) => (value instanceof ValueProblem ? null : value))).length > 0;
    };
  }
}
