const PIECES = /"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(.)/gs;
const CONDITION = /\[(<=|>=|<>|<|>|=)(-?[\d.]+)\]/;

/**
 * A whole number as a format such as `00000` or `000\-00\-0000` shows it. A test holds it equal to the `xlsx` package's
 * formatter, which would cost every workbook with a column of postcodes a quarter of a second to load.
 */
export function showCode(pattern: string, number: number): string {
  const sections = pattern.match(/(?:"[^"]*"|\\.|[^;])+/gs) ?? [];
  const section = sections.find((candidate) => meetsCondition(number, candidate)) ?? "0";
  const pieces = [...section.matchAll(PIECES)];
  const isDigit = (symbol: string | undefined): boolean => symbol === "0" || symbol === "#";
  const first = pieces.find((piece) => isDigit(piece[3]));
  if (!first) return String(number);
  const digits = [...String(number)];
  let text = "";
  for (const piece of pieces.reverse()) {
    const [, quoted, escaped, symbol] = piece;
    if (isDigit(symbol)) text = (digits.pop() ?? (symbol === "0" ? "0" : "")) + text;
    else text = (quoted ?? escaped ?? symbol ?? "") + text;
    if (piece === first) text = digits.join("") + text;
  }
  return text.trim();
}

function meetsCondition(number: number, section: string): boolean {
  const [, operator, bound] = CONDITION.exec(section) ?? [];
  if (!operator) return true;
  if (number === Number(bound)) return operator.includes("=");
  return operator.includes(number < Number(bound) ? "<" : ">");
}
