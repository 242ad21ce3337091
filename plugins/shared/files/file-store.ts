import { defineStore, type Store, type StoreDefinition } from "#core";
import type { FileFormat } from "./file-load.js";

/** A store that writes a whole file. Like any descriptor it is light: the format is imported when a load begins. */
export function defineFileStore(
  descriptor: Omit<StoreDefinition, "begin" | "modes">,
  importFormat: () => Promise<FileFormat>,
): Store {
  return defineStore({
    ...descriptor,
    modes: ["append", "replace"],
    begin: async (request) => (await import("./file-load.js")).beginFileLoad(request, await importFormat()),
  });
}
