/** Bytes with a name, which picks the reader and appears in messages. */
export interface NamedInput {
  readonly name: string;
  readonly data: Uint8Array | AsyncIterable<Uint8Array | string>;
}

/** A path (of a file, a folder or a glob), a buffer or a stream. */
export type FileInput = string | URL | Uint8Array | AsyncIterable<Uint8Array | string> | NamedInput;

/** One file, several, or the records themselves. */
export type Input = FileInput | readonly FileInput[] | Iterable<object> | AsyncIterable<object>;
