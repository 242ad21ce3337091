import type { AttributeValue } from "@aws-sdk/client-dynamodb";
import { type Cell, type Column, type Mode, type Refusal, toText, ValueProblem, type WriteBatch } from "#core";
import { duplicateKey, type Reason, storeLimit } from "../../shared/sql/index.js";
import { chunksOf, type KeySet } from "../../shared/staging/index.js";
import { attributeOf, type Item, identityOf, isSameRow, only, sizeOf, sizeOfItem } from "./attributes.js";
import type { Schema } from "./schema.js";
import type { Table } from "./table.js";
import { MOST_EXPRESSION_BYTES, updateOf } from "./update.js";

const MOST_ITEM_BYTES = 400 * 1024;
/** The stored items that are in memory at once. */
const ROWS_COMPARED = 100;

/** An item that is ready to send. */
export interface Edit {
  readonly item: Item;
  /** The attributes that an upsert changes in an item that is there. */
  readonly updates: readonly string[];
  /** The table had an item with this key: in an append, this very item. */
  readonly isStored: boolean;
}

interface Candidate {
  readonly row: number;
  readonly item: Item;
}

export function keyOf(item: Item, { key }: Schema): Item {
  return only(item, (name) => key.includes(name));
}

/** Checks rows against DynamoDB's limits and the table's items, and makes edits of those that pass. */
export class Stage {
  /**
   * @param keys Is given the key of each row that passes.
   * @param table Undefined if it does not exist yet.
   */
  constructor(
    private readonly mode: Mode,
    readonly schema: Schema,
    private readonly keys: KeySet,
    private readonly table: Table | undefined,
  ) {}

  async check(batch: WriteBatch): Promise<{ edits: Edit[]; refusals: Refusal[] }> {
    const refusals: Refusal[] = [];
    const candidates: Candidate[] = [];
    for (const [row, cells] of batch.rows.entries()) {
      const item = this.#itemOf(cells, batch.columns);
      if (Array.isArray(item)) refusals.push(...item.map((reason) => ({ ...reason, row })));
      else candidates.push({ row, item });
    }
    const updates = this.mode === "upsert" ? batch.updates.filter((name) => !this.schema.key.includes(name)) : [];
    const edits: Edit[] = [];
    for await (const chunk of chunksOf(candidates, ROWS_COMPARED)) {
      const stored = await this.#storedItems(chunk);
      for (const { row, item } of chunk) {
        const key = identityOf(keyOf(item, this.schema));
        const reason = this.#problemOf(item, stored.get(key), updates) ?? this.#claim(key);
        if (reason) refusals.push({ ...reason, row });
        else edits.push({ item, updates, isStored: stored.has(key) });
      }
    }
    return { edits, refusals };
  }

  /** An empty cell makes no attribute, as an index takes no NULL in its key. */
  #itemOf(cells: readonly Cell[], columns: readonly Column[]): Item | Reason[] {
    const item: Item = {};
    const reasons: Reason[] = [];
    for (const [index, column] of columns.entries()) {
      const cell = cells[index] ?? null;
      if (cell === null) continue;
      const attribute = this.#attributeOf(cell, column);
      if (attribute instanceof ValueProblem)
        reasons.push({ column: column.name, code: "store-limit", message: attribute.message });
      else item[column.name] = attribute;
    }
    for (const name of this.schema.key) {
      if (Object.hasOwn(item, name) || reasons.some(({ column }) => column === name)) continue;
      reasons.push({ column: name, code: "required", message: "is empty, but is in the table's key" });
    }
    return reasons.length > 0 ? reasons : item;
  }

  #attributeOf(cell: Cell, { name, type }: Column): AttributeValue | ValueProblem {
    const key = this.schema.attributes.get(name);
    const attribute = key?.type === "S" ? { S: toText(cell) } : attributeOf(cell, type);
    if (!key || attribute instanceof ValueProblem) return attribute;
    const size = sizeOf(attribute);
    if (size > 0 && size <= key.mostBytes) return attribute;
    return storeLimit(`takes ${size} bytes, and this key of DynamoDB's takes 1 to ${key.mostBytes}`);
  }

  async #storedItems(candidates: readonly Candidate[]): Promise<Map<string, Item>> {
    const stored = new Map<string, Item>();
    if (!this.table || this.mode === "replace") return stored;
    // DynamoDB refuses a read that names a key twice.
    const keys = new Map(candidates.map(({ item }) => keyOf(item, this.schema)).map((key) => [identityOf(key), key]));
    for await (const item of this.table.get([...keys.values()])) stored.set(identityOf(keyOf(item, this.schema)), item);
    return stored;
  }

  #problemOf(item: Item, stored: Item | undefined, updates: readonly string[]): Reason | undefined {
    if (stored && this.mode === "append") {
      return isSameRow(item, stored)
        ? undefined
        : duplicateKey(this.schema.key, "is already in the table, with other values");
    }
    const isUpdated = (name: string): boolean => updates.includes(name);
    const size = sizeOfItem(stored ? { ...only(stored, (name) => !isUpdated(name)), ...only(item, isUpdated) } : item);
    if (size > MOST_ITEM_BYTES) {
      return {
        code: "store-limit",
        message: `the item would take ${size} bytes, and DynamoDB holds ${MOST_ITEM_BYTES}`,
      };
    }
    if (!stored || (updateOf(item, updates).UpdateExpression?.length ?? 0) <= MOST_EXPRESSION_BYTES) return undefined;
    return {
      code: "store-limit",
      message: `DynamoDB cannot update ${updates.length} attributes at once; use --select`,
    };
  }

  /** The core checks the model's key, but a model need not have one if the table exists. */
  #claim(key: string): Reason | undefined {
    return this.keys.add(key)
      ? undefined
      : duplicateKey(this.schema.key, "is the table's key, and an earlier row has the same");
  }
}
