import type { Database } from "better-sqlite3";
import { type Bounds, boundsOfBlob, include, putBox, viewOf } from "../../../shared/geopackage/envelope.js";
import { packTree } from "./packed-tree.js";

/** Every name is quoted for SQL. */
export interface ReindexRequest {
  readonly table: string;
  readonly id: string;
  readonly column: string;
  /** The three tables in which SQLite keeps the R-tree, if there is one. */
  readonly tree?: { readonly node: string; readonly rowid: string; readonly parent: string };
  readonly measured?: Measured;
}

/** What is known already of a table whose ids count from 1. */
export interface Measured {
  /** A box for each row, which is NaN for one without a shape. */
  readonly boxes: Float32Array;
  readonly extent: Bounds;
}

/** The rows that have shapes. */
interface Entries extends Measured {
  readonly ids: BigInt64Array;
}

export interface Survey {
  readonly rows: number;
  readonly extent: Bounds | undefined;
}

const ROWS_PER_READ = 4096;
const PAIRS_PER_STATEMENT = 100;

/** Enough of a shape for the x and y of its envelope, or for those of a point that has none. */
const HEAD_SIZE = 40;
const POINT_SIZE = 29;

/** Measures a table's shapes, and builds its R-tree afresh, about ten times as fast as inserting into it. */
export function reindex(database: Database, request: ReindexRequest): Survey {
  const { table, id, tree, measured } = request;
  const query = (what: string): unknown => database.prepare(`SELECT ${what} FROM ${table}`).pluck().get();
  const rows = Number(query("count(*)"));
  const isMeasured = measured?.boxes.length === 4 * rows && query(`max(${id})`) === rows;
  const { ids, boxes, extent } = isMeasured ? entriesOf(measured) : measure(database, request, tree ? rows : 0);
  if (tree) writeTree(database, tree, ids, boxes);
  return { rows, extent: extent[0] <= extent[2] ? extent : undefined };
}

function entriesOf({ boxes, extent }: Measured): Entries {
  const ids = new BigInt64Array(boxes.length / 4);
  let count = 0;
  for (let row = 0; row < ids.length; row++) {
    if (Number.isNaN(boxes[4 * row])) continue;
    if (count < row) boxes.copyWithin(4 * count, 4 * row, 4 * row + 4);
    ids[count++] = BigInt(row + 1);
  }
  return { ids: ids.subarray(0, count), boxes: boxes.subarray(0, 4 * count), extent };
}

/** @param room For how many entries; none if only the extent is wanted. */
function measure(database: Database, request: ReindexRequest, room: number): Entries {
  const ids = new BigInt64Array(room);
  const boxes = new Float32Array(4 * room);
  const extent: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  let count = 0;
  forEachShape(database, request, (id, bounds) => {
    include(extent, bounds[0], bounds[1]);
    include(extent, bounds[2], bounds[3]);
    if (room === 0) return;
    ids[count] = id;
    putBox(boxes, count++, bounds);
  });
  return { ids: ids.subarray(0, count), boxes: boxes.subarray(0, 4 * count), extent };
}

/** Many rows as one. The first two are lists of numbers. */
interface Heads {
  readonly ids: string | null;
  readonly sizes: string;
  readonly heads: Uint8Array;
}

/** Skips null and empty shapes. The driver takes a microsecond to make a Buffer, so many rows are fetched as one. */
function forEachShape(
  database: Database,
  { table, id: key, column }: ReindexRequest,
  visit: (id: bigint, bounds: Bounds) => void,
): void {
  const readHeads = database.prepare<[bigint], Heads>(
    `SELECT group_concat(id) AS ids, '[' || group_concat(length(head)) || ']' AS sizes,
       unhex(group_concat(hex(head), '')) AS heads
     FROM (SELECT ${key} AS id, substr(${column}, 1, ${HEAD_SIZE}) AS head FROM ${table}
           WHERE ${table}.${key} >= ? AND typeof(${table}.${column}) = 'blob' ORDER BY 1 LIMIT ${ROWS_PER_READ})`,
  );
  const readWhole = database.prepare<[bigint], Uint8Array>(`SELECT ${column} FROM ${table} WHERE ${key} = ?`).pluck();

  for (let from = -(2n ** 63n); from < 2n ** 63n; ) {
    const read = readHeads.get(from);
    if (!read?.ids) return;
    const heads = viewOf(read.heads);
    const sizes: number[] = JSON.parse(read.sizes);
    const ids = read.ids.split(",").map(BigInt);
    let start = 0;
    for (const [index, id] of ids.entries()) {
      const size = sizes[index] ?? 0;
      const bounds = headSuffices(heads, start, size)
        ? boundsOfBlob(heads, start)
        : boundsOfBlob(viewOf(readWhole.get(id) ?? new Uint8Array()));
      if (bounds) visit(id, bounds);
      start += size;
    }
    from = (ids.at(-1) ?? from) + 1n;
  }
}

function headSuffices(heads: DataView, start: number, size: number): boolean {
  if (size < POINT_SIZE) return false;
  const hasEnvelope = (heads.getUint8(start + 3) & 0x0e) !== 0;
  if (hasEnvelope) return size === HEAD_SIZE;
  return heads.getUint32(start + 9, heads.getUint8(start + 8) === 1) % 1000 === 1;
}

function writeTree(
  database: Database,
  tree: NonNullable<ReindexRequest["tree"]>,
  ids: BigInt64Array,
  boxes: Float32Array,
): void {
  const nodeSize = Number(database.prepare(`SELECT length(data) FROM ${tree.node} WHERE nodeno = 1`).pluck().get());
  // The driver otherwise keeps a virtual table's own tables from being written.
  database.unsafeMode(true);
  try {
    database.exec(`DELETE FROM ${tree.node}; DELETE FROM ${tree.rowid}; DELETE FROM ${tree.parent}`);
    const insertNode = database.prepare(`INSERT INTO ${tree.node} VALUES (?, ?)`);
    packTree(ids, boxes, nodeSize, {
      node: (number, data) => insertNode.run(number, data),
      holders: (held, nodes, areLeaves) => insertPairs(database, areLeaves ? tree.rowid : tree.parent, held, nodes),
    });
  } finally {
    database.unsafeMode(false);
  }
}

function insertPairs(database: Database, table: string, ids: BigInt64Array, nodes: Uint32Array): void {
  const sqlFor = (pairs: number): string => `INSERT INTO ${table} VALUES ${new Array(pairs).fill("(?, ?)").join()}`;
  const full = database.prepare(sqlFor(PAIRS_PER_STATEMENT));
  for (let start = 0; start < ids.length; start += PAIRS_PER_STATEMENT) {
    const end = Math.min(start + PAIRS_PER_STATEMENT, ids.length);
    const values: bigint[] = [];
    // These columns have no affinity, and a number would be stored as a real.
    for (let at = start; at < end; at++) values.push(ids[at] ?? 0n, BigInt(nodes[at] ?? 0));
    const statement = end - start === PAIRS_PER_STATEMENT ? full : database.prepare(sqlFor(end - start));
    statement.run(...values);
  }
}
