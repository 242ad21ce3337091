// A table's structure follows rules of its own, so it is built from htmlparser2's tokens and not by its Parser.

import { decodeHTML, decodeHTMLAttribute } from "entities/decode";
import { Tokenizer } from "htmlparser2";
import { type Limits, limitExceeded } from "#core";

export type Attributes = ReadonlyMap<string, string>;

export interface TokenHandler {
  /** @param offset Where the tag starts in all the text that was written. */
  open(name: string, attributes: Attributes, offset: number): void;
  close(name: string): void;
  /** Text as it is in the file, in pieces of any size: `decodeText` decodes it. */
  text(raw: string): void;
}

export const decodeText = (raw: string): string => (raw.includes("&") ? decodeHTML(raw) : raw);

const NO_ATTRIBUTES: Attributes = new Map();

/** Turns HTML in pieces into tags and text. */
export class Tokens {
  readonly #tokenizer: Tokenizer;
  /** The text from `#base` on. The tokenizer gives positions, and a token may span pieces. */
  #text = "";
  #base = 0;
  #consumed = 0;
  #tag = "";
  #tagStart = 0;
  #attributes: Map<string, string> | undefined;
  #name = "";
  #value = "";
  #rowEnd = -1;

  constructor(
    private readonly handler: TokenHandler,
    private readonly limits: Limits,
  ) {
    const skip = (_start: number, end: number): void => {
      this.#consumed = end;
    };
    const ignore = (): void => {};
    this.#tokenizer = new Tokenizer(
      { decodeEntities: false },
      {
        ontext: (start: number, end: number): void => handler.text(this.#take(start, end)),
        onopentagname: (start: number, end: number): void => {
          this.#tag = this.#take(start, end).toLowerCase();
          this.#tagStart = start - 1;
          this.#attributes = undefined;
        },
        onattribname: (start: number, end: number): void => {
          this.#name = this.#take(start, end).toLowerCase();
          this.#value = "";
        },
        onattribdata: (start: number, end: number): void => {
          // An embedded image is of no use here, and may be huge.
          const piece = this.#take(start, end);
          if (this.#name !== "src") this.#value += piece;
          if (this.#value.length > limits["max-cell-size"]) throw limitExceeded(limits, "max-cell-size");
        },
        onattribend: (): void => {
          this.#attributes ??= new Map();
          if (!this.#attributes.has(this.#name)) this.#attributes.set(this.#name, decodeHTMLAttribute(this.#value));
        },
        onopentagend: (): void => this.#open(),
        onselfclosingtag: (): void => this.#open(),
        onclosetag: (start: number, end: number): void => {
          const name = this.#take(start, end).toLowerCase();
          if (name === "tr") this.#rowEnd = end + 1;
          handler.close(name);
        },
        oncomment: skip,
        oncdata: skip,
        ondeclaration: skip,
        onprocessinginstruction: skip,
        onattribentity: ignore,
        ontextentity: ignore,
        onend: ignore,
      },
    );
  }

  /** Whether the last thing written was the end tag of a row, and not text that looks like one. */
  get isAfterRow(): boolean {
    return this.#rowEnd === this.#base + this.#text.length;
  }

  write(piece: string): void {
    this.#text = this.#text.slice(this.#consumed - this.#base) + piece;
    this.#base = this.#consumed;
    if (this.#text.length > this.limits["max-record-size"] + piece.length)
      throw limitExceeded(this.limits, "max-record-size");
    this.#tokenizer.write(piece);
  }

  #take(start: number, end: number): string {
    this.#consumed = end;
    return this.#text.slice(start - this.#base, end - this.#base);
  }

  #open(): void {
    this.handler.open(this.#tag, this.#attributes ?? NO_ATTRIBUTES, this.#tagStart);
  }
}
