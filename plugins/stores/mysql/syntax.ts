import { badName } from "../../shared/sql/index.js";

const LONGEST_NAME = 64;
export const SPECIAL: RegExp = /[\\'\t\n\0]/;
const EVERY_SPECIAL = new RegExp(SPECIAL, "g");
const ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\0": "\\0" };

export function quote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** Text as both LOAD DATA and a string literal read it. The session's sql_mode keeps backslash escapes on. */
export function escapeText(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (special) => ESCAPES[special] ?? `\\${special}`) : text;
}

export function literal(value: string | number): string {
  return typeof value === "number" ? String(value) : `'${escapeText(value)}'`;
}

export function checkName(name: string): void {
  if (name.length > LONGEST_NAME) throw badName(name, `is longer than MySQL's ${LONGEST_NAME} characters`);
  if (name === "" || /\s$|[\0\u{10000}-\u{10ffff}]/u.test(name)) {
    throw badName(name, "is empty, ends in a blank, or holds a character that MySQL allows in no name");
  }
}
