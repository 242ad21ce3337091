import { fileURLToPath } from "node:url";
import type { Jiti, JitiOptions } from "jiti";

/** Imports users' JavaScript and TypeScript as the file `from` would. They find tablift wherever it is installed. */
export async function importerFor(from: string, options?: JitiOptions): Promise<Jiti> {
  const { createJiti } = await import("jiti");
  const own = createJiti(import.meta.url);
  const entries = ["tablift/plugin", "tablift"].flatMap((entry) => {
    const url = own.esmResolve(entry, { try: true });
    return url === undefined ? [] : [[entry, fileURLToPath(url)]];
  });
  return createJiti(from, { alias: Object.fromEntries(entries), fsCache: false, ...options });
}
