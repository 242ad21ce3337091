/** The content of a file: a buffer or any view of one, a Blob or a File, or a stream. */
export type Bytes =
  ArrayBufferLike | ArrayBufferView | Blob | ReadableStream<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Bytes with a name, which picks the reader, pairs a shapefile with its sidecars, and appears in messages. */
export interface NamedInput {
  readonly name: string;
  readonly data: Bytes;
}

/** A path (of a file, a folder or a glob), or the bytes of a file. */
export type FileInput = string | URL | Bytes | NamedInput;

/** One file, several, or the records themselves. */
export type Input = FileInput | readonly FileInput[] | Iterable<object> | AsyncIterable<object>;
