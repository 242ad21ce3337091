const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** NaN if it is none. Libraries write whole numbers with more digits than a double has, and those stay exact. */
export function parseNumber(text: string): number | bigint {
  if (text.length > 400 || !DECIMAL.test(text)) return Number.NaN;
  const number = Number(text);
  const losesDigits = !Number.isSafeInteger(number) && /^-?\d+$/.test(text) && String(number) !== text;
  return losesDigits ? BigInt(text) : number;
}
