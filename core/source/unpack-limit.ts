import { type Limits, limitExceeded } from "../contracts/limits.js";

/** Small files can pack at any ratio and do no harm. */
const HARMLESS_SIZE = 64 * 1024 * 1024;

export function assertUnpackable(packedSize: number, unpackedSize: number, limits: Limits): void {
  if (unpackedSize > limits["max-unpacked-size"]) throw limitExceeded(limits, "max-unpacked-size");
  if (unpackedSize > HARMLESS_SIZE && unpackedSize > packedSize * limits["max-unpacked-ratio"]) {
    throw limitExceeded(limits, "max-unpacked-ratio");
  }
}
