import type { ReadContext, Source } from "#core";
import { damaged } from "../errors.js";
import type { Sheet } from "../sheet.js";
import { Package } from "../xlsx/package.js";
import { assertBufferable, guarded, PARSING, readWhole, sheetsOf, xlsx } from "./library.js";
import { readExtras } from "./xlsb-extras.js";

export async function openXlsb(source: Source, { limits }: ReadContext): Promise<Sheet[]> {
  const members = await source.members();
  // The package checks neither the sizes nor the checksums of what it unpacks. Reading a member to its end does.
  let unpacked = 0;
  for (const member of members.values()) {
    unpacked += member.size;
    assertBufferable(unpacked, limits);
    for await (const _ of member.chunks());
  }
  const extras = await readExtras(new Package(members, limits), limits).catch((error: unknown) => {
    throw error instanceof RangeError ? damaged("a record ends early") : error;
  });
  const bytes = await readWhole(source, limits);
  const workbook = guarded(() => xlsx.read(bytes, { ...PARSING, cellText: true }));
  return sheetsOf(workbook, extras);
}
