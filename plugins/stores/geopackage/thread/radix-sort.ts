const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

type SortByKey = (indexes: Uint32Array, keys: Float32Array) => void;

/**
 * Gives a function that sorts indexes, in place, by the numbers in `keys` that they point at; several times as fast as
 * comparing them. Its working memory serves for each call.
 */
export function sorterFor(mostIndexes: number): SortByKey {
  const memory = new Uint32Array(3 * mostIndexes);
  return (indexes, keys) => {
    const part = (which: number): Uint32Array => memory.subarray(which * indexes.length, (which + 1) * indexes.length);
    const bits = new Int32Array(keys.buffer, keys.byteOffset, keys.length);
    let from: Pairs = { indexes, sortable: part(0) };
    let to: Pairs = { indexes: part(1), sortable: part(2) };
    for (let at = 0; at < indexes.length; at++) {
      const value = bits[indexes[at] ?? 0] ?? 0;
      // A float's bits sort as it does once those of a negative one are all flipped, and the sign of any other is.
      from.sortable[at] = value < 0 ? ~value : value | 0x80000000;
    }
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      sortByDigit(from, to, shift);
      [from, to] = [to, from];
    }
    indexes.set(from.indexes);
  };
}

interface Pairs {
  readonly indexes: Uint32Array;
  readonly sortable: Uint32Array;
}

function sortByDigit({ indexes, sortable }: Pairs, to: Pairs, shift: number): void {
  const starts = new Uint32Array(DIGIT_MASK + 2);
  for (let at = 0; at < sortable.length; at++) {
    const next = (((sortable[at] ?? 0) >>> shift) & DIGIT_MASK) + 1;
    starts[next] = (starts[next] ?? 0) + 1;
  }
  for (let digit = 1; digit < starts.length; digit++) starts[digit] = (starts[digit] ?? 0) + (starts[digit - 1] ?? 0);
  for (let at = 0; at < sortable.length; at++) {
    const key = sortable[at] ?? 0;
    const digit = (key >>> shift) & DIGIT_MASK;
    const place = starts[digit] ?? 0;
    starts[digit] = place + 1;
    to.sortable[place] = key;
    to.indexes[place] = indexes[at] ?? 0;
  }
}
