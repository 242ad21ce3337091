// Reads bounds, lengths, choices and defaults back from SQL. Any other condition is left for the database to enforce.
import { type Cell, type Column, type ExistingColumn, narrowInteger, parseNested, ValueProblem } from "#core";

type Tokens = readonly string[];

const STANDARD_TEXT = /'(?:[^']|'')*'/;
const BACKSLASH_TEXT = /'(?:[^'\\]|''|\\.)*'/;
const OTHER_TOKENS =
  /--.*|\/\*[\s\S]*?\*\/|"(?:[^"]|"")*"|`(?:[^`]|``)*`|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?|[\p{L}_][\p{L}\d_$]*|[<>!]=|<>|::[a-z]\w*(?: varying| precision)?(?:\[\])?|\S/u;
/** Comments, PostgreSQL's casts and MySQL's character sets. */
const IDLE = /^(?:--|\/\*|::|_utf8mb4$)/;
const LENGTH = /^(?:char_|character_|octet_)?length$/i;

export interface TableSql {
  /** The table's definition, or its CHECK clauses alone. */
  readonly checks: string;
  /** Each column's default, in the order of the columns. */
  readonly defaults: readonly unknown[];
  readonly hasBackslashEscapes?: boolean;
}

export function withDetails(columns: readonly ExistingColumn[], sql: TableSql): ExistingColumn[] {
  const tokens = tokensOf(sql.checks, sql);
  const conditions = tokens
    .flatMap((token, index) =>
      is(token, "check") ? conjuncts(tokens.slice(index + 1, closing(tokens, index + 1) + 1)) : [],
    )
    .map((condition) => condition.filter((token) => !/^[()[\],]$/.test(token)));
  return columns.map((column, index) => {
    const [literal = "", ...more] = tokensOf(String(sql.defaults[index] ?? ""), sql);
    const constant = column.default ?? (more.length === 0 ? cellOf(literal, column) : undefined);
    const limits = conditions.map((condition) => limitIn(condition, column, sql));
    return Object.assign({ ...column, default: constant }, ...limits);
  });
}

/** Text comes in the standard's spelling, whatever the database's own. */
function tokensOf(sql: string, { hasBackslashEscapes }: TableSql): Tokens {
  const text = hasBackslashEscapes ? BACKSLASH_TEXT : STANDARD_TEXT;
  const tokens: Tokens = sql.match(new RegExp(`${text.source}|${OTHER_TOKENS.source}`, "giu")) ?? [];
  return tokens
    .filter((token) => !IDLE.test(token))
    .map((token) => (hasBackslashEscapes && token.startsWith("'") ? unescaped(token) : token));
}

function is(token: string | undefined, word: string): boolean {
  return token?.toLowerCase() === word;
}

/** The index of the bracket that closes the one at `start`, or `start` itself if there is none. */
function closing(tokens: Tokens, start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    depth += Number(tokens[index] === "(") - Number(tokens[index] === ")");
    if (depth === 0) return index;
  }
  return start;
}

/** The conditions that must all hold for this one to hold. */
function conjuncts(tokens: Tokens): Tokens[] {
  if (tokens[0] === "(" && closing(tokens, 0) === tokens.length - 1) return conjuncts(tokens.slice(1, -1));
  const parts: string[][] = [[]];
  for (let index = 0; index < tokens.length; index = closing(tokens, index) + 1) {
    if (/^(?:x?or|case|\|)$/i.test(tokens[index] ?? "")) return [tokens];
    const part = parts.at(-1) ?? [];
    if (is(tokens[index], "and") && !is(part.at(-2), "between")) parts.push([]);
    else part.push(...tokens.slice(index, closing(tokens, index) + 1));
  }
  return parts.length > 1 ? parts.flatMap(conjuncts) : [tokens];
}

/** @param condition Without its brackets and commas. */
function limitIn(condition: Tokens, column: Column, { hasBackslashEscapes }: TableSql): Partial<Column> {
  const isName = (token = ""): boolean =>
    /^["`]/.test(token) ? unquoted(token) === column.name : is(token, column.name.toLowerCase());
  if (LENGTH.test(condition[0] ?? "") && isName(condition[1])) {
    const countsBytes = /^octet/i.test(condition[0] ?? "") || (hasBackslashEscapes && is(condition[0], "length"));
    const [least, most] = rangeIn(condition.slice(2)).map((bound) =>
      /^\d+$/.test(bound ?? "") ? Number(bound) : undefined,
    );
    return countsBytes && column.type !== "binary" ? {} : stated({ minLength: least, maxLength: most });
  }
  if (!isName(condition[0])) return {};
  const cell = (token = ""): Cell | undefined => cellOf(token, column);
  const choices = choicesIn(condition, isName).map(cell);
  if (choices.length > 0) return choices.every((choice) => choice !== undefined) ? { enum: choices } : {};
  const [minimum, maximum] = column.type === "string" ? [] : rangeIn(condition.slice(1)).map(cell);
  return stated({ minimum, maximum });
}

function rangeIn([operator, first, and, second, ...rest]: Tokens): (string | undefined)[] {
  if (is(operator, "between") && is(and, "and") && rest.length === 0) return [first, second];
  if (and !== undefined) return [];
  return [operator === ">=" ? first : undefined, operator === "<=" ? first : undefined];
}

/** `a IN (1, 2)`, PostgreSQL's `a = ANY (ARRAY[1, 2])`, or `a = 1 OR a = 2`. */
function choicesIn(condition: Tokens, isName: (token: string) => boolean): Tokens {
  if (is(condition[1], "in")) return condition.slice(2);
  if (condition[1] === "=" && is(condition[2], "any") && is(condition[3], "array")) return condition.slice(4);
  const isChain = condition.every((token, index) => [isName(token), token === "=", true, is(token, "or")][index % 4]);
  return isChain && condition.length % 4 === 3 ? condition.filter((_token, index) => index % 4 === 2) : [];
}

function cellOf(token: string, { type }: Column): Cell | undefined {
  const isText = token.startsWith("'");
  const text = isText ? unquoted(token) : token;
  if (type === "string") return isText ? text : undefined;
  if (type === "json") {
    const value = isText ? parseNested(text) : undefined;
    return value instanceof ValueProblem ? undefined : value;
  }
  if (type === "date") return /^\d{4}-\d\d-\d\d$/.test(text) ? text : undefined;
  if (type === "integer") return /^-?\d+$/.test(text) ? narrowInteger(BigInt(text)) : undefined;
  if (type === "decimal") return /^-?\d+(?:\.\d+)?$/.test(text) ? text : undefined;
  return type === "number" && /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

function unquoted(token: string): string {
  const [quote = ""] = token;
  return token.slice(1, -1).replaceAll(quote + quote, quote);
}

/** MySQL's text as the standard's. */
function unescaped(token: string): string {
  const meanings: Readonly<Record<string, string>> = { "'": "''", n: "\n", r: "\r", t: "\t", 0: "\0", Z: "\u001A" };
  return token.replace(/\\(.)/gs, (_escape, character: string) => meanings[character] ?? character);
}

function stated(limits: Partial<Column>): Partial<Column> {
  return Object.fromEntries(Object.entries(limits).filter(([, limit]) => limit !== undefined));
}
