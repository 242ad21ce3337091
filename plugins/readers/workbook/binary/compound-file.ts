import { damaged } from "../errors.js";

const HEADER_SIZE = 512;
const SECTOR_SHIFT = 30;
const TABLE_SECTOR_COUNT = 44;
const FIRST_INDEX_SECTOR = 68;
const INDEX_IN_HEADER = 76;

/**
 * Follows the chains of a compound file's sectors before the `xlsx` package does, so that a loop or a file that is cut
 * short is named as such.
 */
export function assertSoundContainer(file: Buffer): void {
  const shift = file.length < HEADER_SIZE ? 0 : file.readUInt16LE(SECTOR_SHIFT);
  if (shift !== 9 && shift !== 12) throw damaged("its header is broken");
  const sectorSize = 2 ** shift;
  const sectorCount = Math.ceil(file.length / sectorSize) - 1;
  const entriesOf = (sector: number): number[] => {
    if (sector >= sectorCount) throw damaged("sectors are missing at its end");
    return numbersIn(file.subarray((sector + 1) * sectorSize, (sector + 2) * sectorSize));
  };

  const index = numbersIn(file.subarray(INDEX_IN_HEADER, HEADER_SIZE));
  const seen = new Set<number>();
  for (let sector = file.readInt32LE(FIRST_INDEX_SECTOR); sector >= 0; sector = index.pop() ?? -1) {
    if (seen.has(sector)) throw damaged("its sectors form a loop");
    seen.add(sector);
    index.push(...entriesOf(sector));
  }
  const tableSectors = index.slice(0, file.readUInt32LE(TABLE_SECTOR_COUNT)).filter((sector) => sector >= 0);
  if (tableSectors.length > sectorCount) throw damaged("its header is broken");
  assertChainsEnd(tableSectors.flatMap(entriesOf).slice(0, sectorCount));
}

/** @param next For each sector, the one that follows it; a negative number ends a chain. */
function assertChainsEnd(next: readonly number[]): void {
  const reachedFrom = new Int32Array(next.length).fill(-1);
  for (let start = 0; start < next.length; start++) {
    let sector = start;
    while (reachedFrom[sector] === -1) {
      reachedFrom[sector] = start;
      sector = next[sector] ?? -1;
    }
    if (reachedFrom[sector] === start) throw damaged("its sectors form a loop");
    if (sector >= next.length) throw damaged("sectors are missing at its end");
  }
}

function numbersIn(bytes: Buffer): number[] {
  return Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => bytes.readInt32LE(4 * index));
}
