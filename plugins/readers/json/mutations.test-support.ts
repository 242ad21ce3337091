import fc from "fast-check";

/** One of the samples, with a few short stretches replaced by others from the same sample. */
export function mutationsOf(samples: string[]) {
  const edit = fc.record({ at: fc.nat(9999), removed: fc.nat(4), from: fc.nat(9999), added: fc.nat(12) });
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 })).map(([sample, edits]) =>
    edits.reduce((text, { at, removed, from, added }) => {
      const start = at % text.length;
      const source = from % sample.length;
      return text.slice(0, start) + sample.slice(source, source + added) + text.slice(start + removed);
    }, sample),
  );
}
