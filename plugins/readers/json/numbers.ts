import { digitsOf, ExactNumber } from "#core";

/** BigInt takes more than linear time, so longer integers stay text. */
const LONGEST_BIGINT = 1000;

/** The value of a number in JSON's spelling, with no digit lost. */
export function exactNumber(text: string): number | bigint | ExactNumber {
  const double = Number(text);
  if (/^-?\d+$/.test(text)) {
    if (Number.isSafeInteger(double)) return double;
    return text.length <= LONGEST_BIGINT ? BigInt(text) : new ExactNumber(text);
  }
  return spellsDouble(text, double) ? double : new ExactNumber(text);
}

/** Programs write a double with its fewest digits or with 17. Any other digits mean more than the double does. */
function spellsDouble(text: string, double: number): boolean {
  const shortest = String(double);
  if (shortest === text) return true;
  if (!Number.isFinite(double)) return false;
  const { digits } = digitsOf(text);
  return digits === digitsOf(shortest).digits || digits === digitsOf(double.toPrecision(17)).digits;
}
