import { DataError, limitExceeded, type Value } from "#core";
import { Layout, Parser } from "./parser.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, JsonSyntaxError, OPEN_ARRAY, OPEN_OBJECT, SENTINEL } from "./scanner.js";

/** A walk through a document. It pauses whenever it needs more text, which is far cheaper than awaiting each value. */
export type Walk<Result = void> = Generator<void, Result, void>;

/** A parser over text that comes in pieces. It holds only the value that it is reading. */
export class JsonStream extends Parser {
  #dropped = 0;

  /** Characters from the start of the document. */
  get offset(): number {
    return this.#dropped + this.at;
  }

  /** Runs a walk to its end, and yields each time that it has used up its text. */
  async *run(walk: Walk, pieces: AsyncIterable<string>): AsyncGenerator<void> {
    const iterator = pieces[Symbol.asyncIterator]();
    try {
      while (!walk.next().done) {
        yield;
        await this.#refill(iterator);
      }
    } catch (thrown) {
      throw thrown instanceof JsonSyntaxError ? damaged(thrown) : thrown;
    } finally {
      await iterator.return?.();
    }
  }

  /** At least doubles the unread text, so that starting a long value again and again takes linear time in all. */
  async #refill(iterator: AsyncIterator<string>): Promise<void> {
    const rest = this.text.slice(this.at, this.end);
    const room = this.limits["max-record-size"] - rest.length;
    if (room < 0) throw limitExceeded(this.limits, "max-record-size", `line ${this.line}`);
    const pieces = [rest];
    for (let added = 0; added <= Math.min(rest.length, room) && !this.final; ) {
      const piece = await iterator.next();
      if (piece.done) this.final = true;
      else {
        pieces.push(piece.value);
        added += piece.value.length;
      }
    }
    this.#dropped += this.at;
    this.text = [...pieces, SENTINEL].join("");
    this.at = 0;
  }

  /** Takes a step, from its start again if the text runs out. If it fails, the stream is left where the step began. */
  *take<Result>(step: () => Result): Walk<Result> {
    for (;;) {
      const { at, line, depth } = this;
      try {
        const result = step();
        if (this.at - at > this.limits["max-record-size"]) {
          throw limitExceeded(this.limits, "max-record-size", `line ${line}`);
        }
        return result;
      } catch (thrown) {
        this.at = at;
        this.line = line;
        this.depth = depth;
        if (this.final || !(thrown instanceof JsonSyntaxError && thrown.atEnd)) throw thrown;
      }
      yield;
    }
  }

  /** Moves to the next value outside all brackets, and tells whether there is one. */
  *nextRoot(): Walk<boolean> {
    return yield* this.take(() => {
      // Some files put commas between their values, as if the brackets of an array had been taken off.
      if (this.peek() !== 0 && this.offset > 0 && this.text[this.at] === ",") this.at++;
      this.peek();
      if (this.at === this.end && !this.final) throw this.expected("a value");
      return this.at < this.end;
    });
  }

  /** Calls `visit` at each element of the array that is next. */
  *eachElement(visit: (index: number) => Walk): Walk {
    const next = (): boolean => this.next(CLOSE_ARRAY);
    let index = 0;
    for (let more = yield* this.take(() => this.enter(CLOSE_ARRAY)); more; more = yield* this.take(next)) {
      yield* visit(index++);
    }
  }

  /** Calls `visit` at the value of each member of the object that is next. */
  *eachMember(visit: (key: string) => Walk): Walk {
    const next = (): boolean => this.next(CLOSE_OBJECT);
    const key = (): string => {
      const name = this.key();
      if (this.colon() === 0) throw this.expected("a value");
      return name;
    };
    for (let more = yield* this.take(() => this.enter(CLOSE_OBJECT)); more; more = yield* this.take(next)) {
      yield* visit(yield* this.take(key));
    }
  }

  *wholeValue(): Walk<Value> {
    return yield* this.take(() => this.value(new Layout()));
  }

  /** Passes over a value of any size, and tells whether it held more than null or nothing. */
  *skip(): Walk<boolean> {
    const code = this.peek();
    if (code !== OPEN_ARRAY && code !== OPEN_OBJECT) return (yield* this.wholeValue()) !== null;
    let holdsData = false;
    const stream = this;
    function* visit(): Walk {
      if (yield* stream.skip()) holdsData = true;
    }
    yield* code === OPEN_ARRAY ? this.eachElement(visit) : this.eachMember(visit);
    return holdsData;
  }

  /** Reads the rest of the line, up to its line break. */
  *restOfLine(): Walk<string> {
    return yield* this.take(() => {
      const start = this.at;
      this.at = this.endOfLine(start);
      if (this.at === this.end && !this.final) throw this.expected("the end of the line");
      return this.text.slice(start, this.at);
    });
  }
}

function damaged({ message, line, atEnd }: JsonSyntaxError): DataError {
  const at = `line ${line}`;
  if (atEnd) {
    const hint = "Export or download it again.";
    return new DataError("damaged-file", `the file is cut short: ${message}`, { at, hint });
  }
  const hint = "Mend the file there, or name its real format with --format.";
  return new DataError("damaged-file", `this is not valid JSON: ${message}`, { at, hint });
}
