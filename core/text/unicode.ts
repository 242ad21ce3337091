import { isAscii, isUtf8 } from "node:buffer";
import { asBuffer } from "./encodings.js";

/** UTF-32LE comes before UTF-16LE, whose mark is the start of its own. */
const MARKS = [
  ["utf-8", "efbbbf"],
  ["utf-32le", "fffe0000"],
  ["utf-32be", "0000feff"],
  ["utf-16le", "fffe"],
  ["utf-16be", "feff"],
] as const;

export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  return MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
}

/** Whatever the script, the separators, digits and line ends of UTF-16 have a zero on the same side. */
export function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0)) return undefined;
  const little: number[] = [];
  const big: number[] = [];
  for (let index = 0; index + 1 < head.length; index += 2) {
    const unit = head.readUInt16LE(index);
    if (unit === 0) return undefined;
    if (unit < 0x80) little.push(unit);
    else if ((unit & 0x80ff) === 0) big.push(unit >> 8);
  }
  const punctuation = (units: number[]): number => units.filter((unit) => unit < 0x40).length;
  const isLittle = (punctuation(little) - punctuation(big) || little.length - big.length) > 0;
  const units = isLittle ? little : big;
  const isDense = units.length >= Math.max(2, head.length / 8);
  const hasLines = units.filter((unit) => unit === 10 || unit === 13).length * 4 > countLineFeeds(head);
  if (!isDense && !(hasLines && units.length >= 2)) return undefined;
  return isLittle ? "utf-16le" : "utf-16be";
}

function countLineFeeds(bytes: Buffer): number {
  return bytes.filter((byte) => byte === 10).length;
}

/** `cut` is UTF-8 that ends in the middle of a character. */
type Utf8Validity = "ascii" | "iso-2022-jp" | "utf-8" | "cut" | "other";

const SHIFT_TO_KANJI = Buffer.from("\x1b$B");

export async function checkUtf8(chunks: AsyncIterable<Uint8Array>): Promise<Utf8Validity> {
  let validity: Utf8Validity = "ascii";
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : asBuffer(chunk);
    const whole = bytes.subarray(0, wholeLength(bytes));
    if (!isUtf8(whole)) return "other";
    if (validity !== "utf-8" && !isAscii(whole)) validity = "utf-8";
    if (validity === "ascii" && whole.includes(SHIFT_TO_KANJI)) validity = "iso-2022-jp";
    rest = Buffer.from(bytes.subarray(whole.length));
  }
  if (rest.length === 0) return validity;
  return validity === "utf-8" ? "cut" : "other";
}

/** Valid UTF-8 with too many characters outside ASCII for a code page to have made it by chance. */
export function isPlainlyUtf8(head: Buffer): boolean {
  const whole = head.subarray(0, wholeLength(head));
  return isUtf8(whole) && whole.length - whole.toString().length >= 20;
}

/** The length without a character that is begun and not finished. */
export function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    // A first byte has as many leading ones as its character has bytes.
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
