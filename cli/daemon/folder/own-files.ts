import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";

const DATABASE_ENDINGS = ["", "-journal", "-wal", "-shm"];

/** The names within the folder of the daemon's own files. The root is a real path, so links in theirs are followed. */
export function ownNames(root: string, paths: readonly string[]): Set<string> {
  const places = paths.flatMap((path) => [join(realPathOf(dirname(path)), basename(path)), realPathOf(path)]);
  const names = places.map((place) => relative(root, place).replaceAll(sep, "/"));
  return new Set(names.flatMap((name) => DATABASE_ENDINGS.map((ending) => name + ending)));
}

/** As far as it exists, since a target may be still to be made. */
function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}
