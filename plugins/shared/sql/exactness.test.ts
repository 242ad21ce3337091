import fc from "fast-check";
import { expect, test } from "vitest";
import { asDouble, clockOf, digitsOf, fitsFloat32 } from "./exactness.js";

test("the digits of any finite number read back as that number", () => {
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    const { negative, whole, fraction } = digitsOf(value);
    return Number(`${negative ? "-" : ""}0${whole}.${fraction}0`) === value;
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("a decimal's padding counts as places, and not as digits", () => {
  expect(digitsOf("-012.500")).toEqual({ negative: true, whole: "12", fraction: "5", places: 3 });
});

test("a 32-bit float holds what it prints back", () => {
  expect([0.1, 1234.56, Math.fround(0.1), 2 ** 24, Number.NaN].filter((value) => !fitsFloat32(value))).toEqual([]);
  expect([0.123456789, 2 ** 24 + 1, 1e39, 1e-50].filter(fitsFloat32)).toEqual([]);
});

test("a long integer is a double only if no digit changes", () => {
  expect([2n ** 60n, 2n ** 60n + 1n].map(asDouble)).toEqual([2 ** 60, undefined]);
});

test("a time may have zeros beyond the precision, and nothing else", () => {
  expect(clockOf("01:00:02.500000000-03:30", 1)).toEqual({ seconds: 3602, microseconds: 500_000, offset: -12_600 });
  expect(clockOf("01:00:02.51", 1)).toBeUndefined();
});
