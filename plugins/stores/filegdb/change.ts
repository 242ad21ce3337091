import { type LoadPlan, type LoadRequest, type Refusal, StoreError, type WriteBatch } from "#core";
import { perLayout, quoteName } from "../../shared/sql/index.js";
import { countRows } from "./describe.js";
import { evolvedLayer, newLayer } from "./design.js";
import { unsupportedTable } from "./errors.js";
import { DRAFT, type Folder, ORIGINAL } from "./folder.js";
import type { Gdal } from "./gdal.js";
import { mendCatalogHeader } from "./header.js";
import { type Field, type Layer, valueFields } from "./layer.js";
import { notesOf, writeNotes } from "./notes.js";
import { assertUnreferenced, assertUnrelated } from "./relationships.js";
import { type Destination, fieldFor, type Key, RowWriter } from "./row-writer.js";
import { addFields, createTable } from "./schema.js";
import { deleteRows, Stage } from "./stage.js";

/** What a load holds from its beginning. */
export interface Session {
  readonly request: LoadRequest;
  readonly gdal: Gdal;
  readonly folder: Folder;
  /** The table as it is. */
  readonly before: Layer | undefined;
  /** The name of the table that is to be dropped and made again. There is then no `before`. */
  readonly dropped?: string;
}

/** What a load does to its table: gathered row by row, and then made in a copy of the geodatabase. */
export class Change {
  readonly #notesBefore: string | undefined;
  readonly #writerFor = perLayout((layout) => {
    this.#checkWhatIsRewritten(layout.updates);
    return new RowWriter(this.to, layout);
  });

  private constructor(
    private readonly session: Session,
    private readonly to: Destination,
    /** The fields that an upsert must overwrite, as it could not write them back as they are. */
    private readonly fragile: readonly Field[],
  ) {
    this.#notesBefore = session.before && notesOf(session.before);
  }

  static async prepare(session: Session, plan: LoadPlan): Promise<Change> {
    const { request, gdal, folder, before, dropped } = session;
    if (dropped) await assertUnrelated(gdal, dropped);
    const layer = await (before ? evolvedLayer(before, plan.addColumns, request) : newLayer(plan, request));
    const keys = keysOf(layer, plan);
    const upsertKey = request.mode === "upsert" ? keys[0] : undefined;
    const kept = before && before.count > 0 && request.mode !== "replace" ? before : undefined;
    if (before?.count && request.mode === "replace") await assertUnreferenced(gdal, before.name);

    const needed = upsertKey ? layer.fields : keys.flat();
    const fetch = kept && needed.length > 0 ? valueFields(kept).filter((field) => needed.includes(field)) : undefined;
    const fragile = kept && upsertKey ? await fragileFields(gdal, kept) : [];
    const stage = await Stage.open(gdal, folder, { file: "rows.gpkg", layer, fetch, keys });
    return new Change(session, { stage, layer, keys, upsertKey, warn: request.warn }, fragile);
  }

  write(batch: WriteBatch): Refusal[] {
    return this.#writerFor(batch).write(batch.rows);
  }

  async makeInDraft(): Promise<void> {
    const { request, gdal, folder, before, dropped } = this.session;
    const layer = before ? this.to.layer : { ...this.to.layer, isUtc: holdsOnlyUtc(this.to.layer) };
    const oldRows = before?.count ?? 0;
    const added = layer.fields.slice(before?.fields.length);
    await folder.copyToDraft();
    if (dropped) await gdal.execute(DRAFT, `DROP TABLE ${quoteName(dropped)}`);
    if (request.mode === "replace" && oldRows > 0) await deleteRows(gdal, DRAFT, layer.name, "1");
    if (!before) {
      await createTable(gdal, DRAFT, layer, !folder.exists);
    } else if (added.length > 0) {
      await addFields(gdal, DRAFT, layer.name, added);
      await mendCatalogHeader(folder.draft);
    }
    await this.to.stage.applyTo(gdal, DRAFT);
    await this.#assertLanded((request.mode === "replace" ? 0 : oldRows) + this.to.stage.added);
    if (notesOf(layer) !== this.#notesBefore) await writeNotes(gdal, DRAFT, layer);

    for (const { column } of layer.isUtc ? [] : layer.fields.filter(({ zone }) => zone === "utc")) {
      const message = "its times are stored in UTC, but the table is not marked so, and programs show no zone";
      request.warn({ code: "unmarked-utc", field: column.name, message });
    }
    for (const index of dropped ? [] : folder.lostIndexes()) {
      const message = `GDAL cannot keep the index ${index} up to date. Remove it and add it again in ArcGIS`;
      request.warn({ code: "index-dropped", message });
    }
  }

  close(): void {
    this.to.stage.close();
  }

  async #assertLanded(expected: number): Promise<void> {
    const { name, fields } = this.to.layer;
    const found = await countRows(this.session.gdal, DRAFT, name, `${quoteName(fields[0].name)} > 0`);
    if (found === expected) return;
    const message = `GDAL left ${found} rows in "${name}", where there should be ${expected}`;
    throw new StoreError("store-failed", message, { hint: "The geodatabase is as it was. Compact it in ArcGIS." });
  }

  #checkWhatIsRewritten(updates: readonly string[]): void {
    const shape = this.to.upsertKey && this.session.before?.count ? this.to.layer.fields.find(mayCurve) : undefined;
    if (shape && !updates.includes(shape.column.name)) {
      const message =
        "the rows that match are written again, which turns any Bézier curve or ellipse in them into lines";
      this.session.request.warn({ code: "curves-flattened", field: shape.column.name, message });
    }
    const field = this.fragile.find(({ column }) => !updates.includes(column.name));
    if (!field) return;
    const values = field.kind === "Date" ? "fractions of a second" : "NaN";
    const reason = `has ${values} in "${field.column.name}", which an upsert could not leave as it is`;
    throw unsupportedTable(this.to.layer.name, reason, "Add that column to the file, or append or replace.");
  }
}

/** The upsert key comes first. A key with an object id that GDAL assigns cannot repeat. */
function keysOf(layer: Layer, plan: LoadPlan): Key[] {
  const id = layer.fields[0].column.name;
  const writesId = plan.columns.some(({ name, generated }) => name === id && !generated);
  const keys = [plan.upsertKey, plan.primaryKey, ...plan.uniqueKeys, layer.primaryKey, ...layer.uniqueKeys, [id]];
  const checked = keys.filter((key) => key.length > 0 && (writesId || !key.includes(id)));
  const distinct = new Map(checked.map((key) => [JSON.stringify(key.toSorted()), key]));
  return [...distinct.values()].map((key) => key.map((name) => fieldFor(layer, name)));
}

async function fragileFields(gdal: Gdal, layer: Layer): Promise<Field[]> {
  const hasNaN = async (fields: readonly Field[]): Promise<boolean> => {
    const condition = fields.map(({ name }) => `${quoteName(name)} <> ${quoteName(name)}`).join(" OR ");
    return fields.length > 0 && (await countRows(gdal, ORIGINAL, layer.name, condition)) > 0;
  };
  const numbers = valueFields(layer).filter(({ kind }) => kind === "Float" || kind === "Double");
  const fragile = layer.fields.filter(({ hasFractions }) => hasFractions);
  for (const field of (await hasNaN(numbers)) ? numbers : []) {
    if (await hasNaN([field])) fragile.push(field);
  }
  return fragile;
}

function mayCurve({ column: { geometry } }: Field): boolean {
  return geometry !== undefined && !geometry.type.endsWith("Point");
}

function holdsOnlyUtc({ fields }: Layer): boolean {
  const times = fields.filter(({ column }) => column.type === "datetime");
  return times.length > 0 && times.every(({ zone }) => zone === "utc");
}
