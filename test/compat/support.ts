import { cpSync, statSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../support/cli.js";

export const released = (path: string) => join(import.meta.dirname, "released", path);

/** Copies a stored folder for the running test, since even opening a database can change it. */
export function copyOf(path: string, folder = scratch()) {
  cpSync(released(path), folder, { recursive: true });
  return folder;
}

/** A delivery as the release would record it in this inbox. A stamp holds a time of change, which no copy keeps. */
export function restamped(delivery, inbox: string) {
  const members = delivery.members.map(({ name }) => {
    const { size, mtimeNs, ctimeNs } = statSync(join(inbox, name), { bigint: true });
    return { name, stamp: `${size}:${mtimeNs}:${ctimeNs}` };
  });
  return { ...delivery, members };
}

export async function all(records) {
  const rows = [];
  for await (const row of records) rows.push(row);
  return rows;
}
