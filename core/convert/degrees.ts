import { ValueProblem } from "./converter.js";

const PART = String.raw`\d{1,2}(?:[.,]\d+)?`;
const DEGREES = String.raw`(?<degrees>\d{1,3}(?:[.,]\d+)?)`;
const MINUTES = String.raw`(?:\s?(?:[°º˚d:-]|deg)\s?|\s)(?<minutes>${PART})`;
const SECONDS = String.raw`(?:\s?['′’´m:-]\s?|\s)(?<seconds>${PART})`;
// A final `s` is the unit of seconds only after an `m` for minutes. Otherwise it is the south.
const AFTER_SECONDS = String.raw`\s?(?:["″”]|''|′′|’’|(?<=m[\s\d.,]+)s)?`;
const AFTER_MINUTES = String.raw`\s?['′’´m]?`;
const AFTER_DEGREES = String.raw`\s?(?:[°º˚d]|deg)?`;
const ANGLE = new RegExp(
  String.raw`^(?<before>[NSEWnsew+-])?\s?${DEGREES}` +
    `(?:${MINUTES}(?:${SECONDS}${AFTER_SECONDS}|${AFTER_MINUTES})|${AFTER_DEGREES})` +
    String.raw`\s?(?<after>[NSEWnsew])?$`,
);

/**
 * Reads an angle with units or a hemisphere: `59°54'50.1"N`, `N 59 54.835`, `-10:45:08`, `59.91° N`.
 * Undefined if the text is nothing of the kind.
 */
export function parseDegrees(text: string, axis: "x" | "y"): number | ValueProblem | undefined {
  const found = ANGLE.exec(text.replace(/\s+/g, " ").replace("\u2212", "-"))?.groups;
  if (found === undefined) return undefined;
  const written = [found.degrees, found.minutes, found.seconds].filter((part) => part !== undefined);
  const [degrees = 0, minutes = 0, seconds = 0] = written.map((part) => Number(part.replace(",", ".")));
  // A bare number is not an angle's to read, and only the last part may have a fraction.
  if (/^[\d.,+-]*$/.test(text) && written.length === 1) return undefined;
  if (written.slice(0, -1).some((part) => /[.,]/.test(part))) return undefined;
  if (minutes >= 60 || seconds >= 60) return new ValueProblem("bad-coordinate", "has 60 or more minutes or seconds");
  if (found.before && found.after) return new ValueProblem("bad-coordinate", "has more than one sign or hemisphere");
  const direction = (found.before ?? found.after ?? "+").toUpperCase();
  if ((axis === "x" ? "NS" : "EW").includes(direction)) {
    const [is, wanted] = axis === "x" ? ["latitude", "longitude"] : ["longitude", "latitude"];
    return new ValueProblem("bad-coordinate", `is a ${is}, but ${axis} is the ${wanted}: the columns look swapped`);
  }
  const size = written.length === 1 ? degrees : (degrees * 3600 + minutes * 60 + seconds) / 3600;
  return "SW-".includes(direction) ? -size : size;
}
