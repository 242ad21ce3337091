import { basename, extname } from "node:path";
import { DataError } from "../errors.js";
import { FOREIGN_KINDS, type ForeignKind } from "./foreign-kinds.js";

const INSIST = "If it really is a table in text, name its format, as in --format csv.";
const INSIST_ON_MEMBER = "If another of its files is the table, name the format of that with --format.";

/**
 * Names a file that would otherwise pass for text in some encoding. Its first bytes decide. Its extension does too,
 * unless the file is text and lacks the start that its kind has: people give any name to a CSV file.
 */
export function refuseForeignFile(name: string, head: Buffer, isText: boolean): void {
  const start = head.toString("latin1").replace(/^\xef\xbb\xbf/, "");
  const named = kindNamed(name);
  const isTrusted = named && (!isText || !(named.start || named.member));
  const kind = FOREIGN_KINDS.find((candidate) => candidate.start?.test(start)) ?? (isTrusted ? named : undefined);
  if (kind) throw unsupported(`it is ${kind.what}`, [cureFor(kind, name), ...(isText ? [INSIST] : [])].join(" "));
}

/** Names a zip archive or an OLE compound file that is one document. The XML files in it would pass for tables. */
export function refuseForeignContainer(members: readonly string[]): void {
  const kind = FOREIGN_KINDS.find(({ member }) => member && members.some((path) => member.test(path)));
  if (kind) throw unsupported(`it is ${kind.what}`, kind.cure);
}

/** Names what an archive holds in place of a table. */
export function refuseForeignMembers(archive: string, paths: readonly string[]): void {
  for (const kind of FOREIGN_KINDS) {
    const path = paths.find((candidate) => kindNamed(candidate) === kind);
    if (!path) continue;
    const insist = paths.every(hasForeignExtension) ? "" : ` ${INSIST_ON_MEMBER}`;
    throw unsupported(`its file ${path} is ${kind.what}`, cureFor(kind, `${archive}/${path}`) + insist);
  }
}

export function hasForeignExtension(name: string): boolean {
  return kindNamed(name) !== undefined;
}

function kindNamed(name: string): ForeignKind | undefined {
  const extension = extname(name).slice(1).toLowerCase();
  return FOREIGN_KINDS.find(({ extensions }) => extensions?.split(" ").includes(extension));
}

function cureFor({ cure, gdal }: ForeignKind, name: string): string {
  if (!gdal?.test(name)) return cure;
  // GDAL reads a member of a zip archive by a path of this form.
  const path = /\.zip\//i.test(name) ? `/vsizip/${name}` : name;
  return `${cure} GDAL converts it too: \`ogr2ogr ${quote(`${basename(name, extname(name))}.gpkg`)} ${quote(path)}\`.`;
}

function quote(path: string): string {
  return /^[\p{L}\p{N}_./:-]+$/u.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

function unsupported(cause: string, hint: string): DataError {
  return new DataError("unsupported-file", `${cause}, which tablift does not read`, { hint });
}
