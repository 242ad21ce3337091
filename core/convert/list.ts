import { type Cell, isValueRecord, type Value } from "../contracts/values.js";
import { ValueProblem } from "./converter.js";
import { type Parser, wrongType } from "./parser.js";

const NESTED_ITEM = wrongType("is nested, and a list holds plain values only; use the type array");

function itemsOf(value: Value, delimiter: string): readonly Value[] {
  if (Array.isArray(value)) return value;
  return typeof value === "string" ? value.split(delimiter).map((item) => item.trim()) : [value];
}

/** Takes delimited text, an array, or one value, which is how XML gives an element that happens not to repeat. */
export function listParser(items: Parser, delimiter: string, keepsBlanks: boolean): Parser {
  const parseItem = (item: Value | undefined): Cell | ValueProblem => {
    if (item === null || item === undefined) return null;
    if (Array.isArray(item) || isValueRecord(item)) return NESTED_ITEM;
    return items.parse(typeof item === "string" && !keepsBlanks ? item.trim() : item);
  };
  return {
    spelling: items.spelling,
    parse(value: Value): Cell | ValueProblem {
      // Every item is parsed before any problem is reported, because a later one may show an earlier one's spelling.
      const values = itemsOf(value, delimiter);
      const results = values.map(parseItem);
      const cells: Cell[] = [];
      for (const [index, result] of results.entries()) {
        const cell = result instanceof ValueProblem ? parseItem(values[index]) : result;
        if (cell instanceof ValueProblem)
          return new ValueProblem(cell.code, `has an item (number ${index + 1}) that ${cell.message}`, cell.scope);
        cells.push(cell);
      }
      return cells;
    },
  };
}
