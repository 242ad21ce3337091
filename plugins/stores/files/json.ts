import { type Column, type Refusal, toJson } from "#core";
import type { FileFormat, Row } from "../../shared/files/file-load.js";

/** Writes rows as JSON objects, with their keys in column order and decimals as numbers with all their digits. */
export function objectWriter(columns: readonly Column[], leftOut?: Column): (row: Row) => string {
  const members = columns
    .map((column, index) => ({ column, index, key: `${JSON.stringify(column.name)}:` }))
    .filter(({ column }) => column !== leftOut);
  return (row) => {
    const texts = members.map(({ column, index, key }) => {
      const cell = row[index];
      return key + (column.type === "decimal" && typeof cell === "string" ? cell : toJson(cell));
    });
    return `{${texts.join(",")}}`;
  };
}

/** Puts each item of an array on a line of its own. */
export function itemJoiner(): (items: readonly string[]) => string {
  let isFirst = true;
  return (items) => {
    if (items.length === 0) return "";
    const text = (isFirst ? "\n" : ",\n") + items.join(",\n");
    isFirst = false;
    return text;
  };
}

export const jsonLines: FileFormat = async (columns, output) => {
  const toObject = objectWriter(columns);
  return {
    async write(rows): Promise<Refusal[]> {
      await output.write(rows.map((row) => `${toObject(row)}\n`).join(""));
      return [];
    },
    async finish(): Promise<void> {},
  };
};

export const jsonArray: FileFormat = async (columns, output) => {
  const toObject = objectWriter(columns);
  const join = itemJoiner();
  await output.write("[");
  return {
    async write(rows): Promise<Refusal[]> {
      await output.write(join(rows.map(toObject)));
      return [];
    },
    finish: () => output.write("\n]\n"),
  };
};
