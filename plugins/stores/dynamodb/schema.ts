import type { KeySchemaElement, ScalarAttributeType, TableDescription } from "@aws-sdk/client-dynamodb";
import { type ColumnType, didYouMean, type LoadPlan, type Problem, UsageError } from "#core";
import { badName } from "../../shared/sql/index.js";
import { isAttributeName } from "./attributes.js";

/** An attribute that the table or one of its indexes is keyed by. The others have no declared type. */
export interface KeyAttribute {
  readonly type: ScalarAttributeType;
  readonly mostBytes: number;
}

export interface Schema {
  /** The partition key, then the sort key if there is one. */
  readonly key: readonly string[];
  readonly attributes: ReadonlyMap<string, KeyAttribute>;
}

const MOST_BYTES = { HASH: 2048, RANGE: 1024 } as const;

const KEY_TYPES: Partial<Record<ColumnType, ScalarAttributeType>> = {
  string: "S",
  date: "S",
  time: "S",
  datetime: "S",
  integer: "N",
  number: "N",
  decimal: "N",
  binary: "B",
};

export type TableDefinition = Pick<TableDescription, "KeySchema" | "AttributeDefinitions">;

export function defineTable(key: readonly (readonly [string, ScalarAttributeType])[]): TableDefinition {
  return {
    KeySchema: key.map(([AttributeName], index) => ({ AttributeName, KeyType: index === 0 ? "HASH" : "RANGE" })),
    AttributeDefinitions: key.map(([AttributeName, AttributeType]) => ({ AttributeName, AttributeType })),
  };
}

/** The table that the model's primary key makes. */
export function tableFor({ primaryKey, columns }: LoadPlan): TableDefinition {
  const hint =
    "Give the model a primaryKey of one or two fields, the partition key and the sort key: text, numbers or dates.";
  if (primaryKey.length === 0 || primaryKey.length > 2) {
    throw new UsageError("no-key", "a new DynamoDB table needs a key of one or two fields", { hint });
  }
  return defineTable(
    primaryKey.map((name) => {
      const column = columns.find((candidate) => candidate.name === name);
      const type = column && KEY_TYPES[column.type];
      if (type) return [name, type];
      throw new UsageError("no-key", `a ${column?.type} field, as "${name}" is, cannot be a DynamoDB key`, { hint });
    }),
  );
}

export function schemaOf(table: TableDescription): Schema {
  const indexes = [table, ...(table.GlobalSecondaryIndexes ?? []), ...(table.LocalSecondaryIndexes ?? [])];
  const roles = indexes.flatMap(({ KeySchema = [] }): KeySchemaElement[] => KeySchema);
  const attributes = new Map<string, KeyAttribute>();
  for (const { AttributeName = "", AttributeType = "S" } of table.AttributeDefinitions ?? []) {
    const sorts = roles.some((role) => role.AttributeName === AttributeName && role.KeyType === "RANGE");
    attributes.set(AttributeName, { type: AttributeType, mostBytes: sorts ? MOST_BYTES.RANGE : MOST_BYTES.HASH });
  }
  return { key: (table.KeySchema ?? []).map(({ AttributeName = "" }) => AttributeName), attributes };
}

/** Refuses a plan that the table cannot take, with every mismatch at once. */
export function assertFits(plan: LoadPlan, { key, attributes }: Schema, table: string): void {
  const names = plan.columns.map(({ name }) => name);
  const unsendable = names.find((name) => !isAttributeName(name));
  if (unsendable !== undefined) throw badName(unsendable, "cannot be sent to DynamoDB", "Rename the field.");

  const problems: Problem[] = [];
  const mismatch = (field: string, message: string): void => {
    problems.push({ code: "table-mismatch", field, message });
  };
  for (const name of key.filter((part) => !names.includes(part))) {
    mismatch(name, `is in the table's key, and no field has this name.${didYouMean(name, names)}`);
  }
  const declared = plan.upsertKey.length > 0 ? plan.upsertKey : plan.primaryKey;
  if (declared.length > 0 && declared.toSorted().join() !== key.toSorted().join()) {
    mismatch(declared.join(", "), `is the model's key, but the table's is ${key.join(", ")}`);
  }
  for (const { name, type, generated } of plan.columns) {
    const wanted = attributes.get(name)?.type;
    // Not a `number`, which has lost its spelling: the key "1.10" would become "1.1".
    const isNumberAsText = wanted === "S" && (type === "integer" || type === "decimal");
    if (wanted && wanted !== KEY_TYPES[type] && !isNumberAsText) {
      mismatch(name, `the model has ${type}, but the table has a key of type ${wanted}`);
    }
    if (generated) mismatch(name, "the model has it generated, but DynamoDB gives out no ids");
  }
  if (problems.length === 0) return;
  const hint = "Change the model, or load into another table with --table.";
  throw new UsageError("table-mismatch", `the table "${table}" does not fit the model`, { problems, hint });
}
