import type { ReadContext, Source } from "#core";
import type { Sheet } from "../sheet.js";
import { assertBufferable, guarded, PARSING, readWhole, sheetsOf, xlsx } from "./library.js";

export async function openXlsb(source: Source, { limits }: ReadContext): Promise<Sheet[]> {
  // The package checks neither the sizes nor the checksums of what it unpacks. Reading a member to its end does.
  let unpacked = 0;
  for (const member of (await source.members()).values()) {
    unpacked += member.size;
    assertBufferable(unpacked, limits);
    for await (const _ of member.chunks());
  }
  const bytes = await readWhole(source, limits);
  const workbook = guarded(() => xlsx.read(bytes, { ...PARSING, cellText: true }));
  return sheetsOf(workbook);
}
