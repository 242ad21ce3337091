import { defineStore, oneTable, type Store, type StoreDescriptor } from "#core";
import type { FileFormat } from "./file-load.js";

/** A store that writes a whole file. Like any descriptor it is light: the format is imported when a load begins. */
export function defineFileStore(
  descriptor: Omit<StoreDescriptor, "modes">,
  importFormat: () => Promise<FileFormat>,
): Store {
  return defineStore({
    ...descriptor,
    modes: ["append", "replace"],
    recreates: true,
    beginTransaction: async (request) =>
      oneTable(
        async (table) => (await import("./file-load.js")).beginFileLoad({ ...request, table }, await importFormat()),
        async (load) => load.validate?.(),
      ),
  });
}
