import type { Cell, Value } from "../contracts/values.js";
import type { ValueProblem } from "./converter.js";
import { wrongType } from "./parser.js";

const DURATION =
  /^(-)?P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;

/** The years and months from which XML Schema measures durations: between them, months take every length. */
const STARTS = [
  [1696, 8],
  [1697, 1],
  [1903, 2],
  [1903, 6],
] as const;

const NOT_A_DURATION = wrongType("is not an ISO 8601 duration, such as P1Y2M3DT4H5M6S");

export function parseDuration(value: Value): Cell | ValueProblem {
  return typeof value === "string" && DURATION.test(value) ? value : NOT_A_DURATION;
}

function secondsFrom(year: number, month: number, duration: string): number {
  const [, minus, ...amounts] = DURATION.exec(duration) ?? [];
  const signed = amounts.map((amount) => Number(amount ?? 0) * (minus ? -1 : 1));
  const [years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0] = signed;
  const calendar = (Date.UTC(year, month + years * 12 + months) - Date.UTC(year, month)) / 1000;
  return calendar + (((weeks * 7 + days) * 24 + hours) * 60 + minutes) * 60 + seconds;
}

/** NaN where the answer depends on the month, as for P1M and P30D. */
export function compareDurations(left: string, right: string): number {
  const [first = 0, ...others] = STARTS.map(([year, month]) =>
    Math.sign(secondsFrom(year, month, left) - secondsFrom(year, month, right)),
  );
  return others.every((sign) => sign === first) ? first : Number.NaN;
}
