import { TemporalValue, type Value } from "#core";
import { exactNumber } from "../json/index.js";

// Each of these leaves text that is not of its type as it is, for the model to judge.

export function asNumber(text: string | null): Value {
  const match = /^\s*(?:\+|(-))?(\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*$/.exec(text ?? "");
  return match ? exactNumber(`${match[1] ?? ""}${match[2]?.replace(/^0+(?=\d)/, "")}`) : text;
}

export function asBoolean(text: string | null): Value {
  const word = text?.trim();
  if (word === "1" || word === "true") return true;
  return word === "0" || word === "false" ? false : text;
}

export function asTime(text: string | null): Value {
  const time = text?.trim() ?? "";
  return /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)?)?$/.test(time)
    ? new TemporalValue(time)
    : text;
}

/** Gives NaN for anything but a decimal number, where `Number` would take blank text and hexadecimal too. */
export function toCoordinate(text: string | null | undefined): number {
  const number = /^\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?\s*$/.test(text ?? "") ? Number(text) : Number.NaN;
  return Number.isFinite(number) ? number : Number.NaN;
}
