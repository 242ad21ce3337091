import { markSuperscripts, type Superscript } from "../../shared/superscripts.js";
import { type Attributes, decodeText } from "./tokens.js";

const words = (list: string): Set<string> => new Set(list.split(" "));

/** Elements that the page shows apart from what is beside them. */
const BREAKING = words(
  "br hr p div li ul ol dl dt dd h1 h2 h3 h4 h5 h6 pre blockquote center address section table caption tr td th option",
);
/** Struck-out text is kept apart from what replaces it: an old price of 10 and a new one of 8 are not 108. */
const STRUCK = words("del s strike");
const EMPTY = words("area base br col embed hr img input link meta source track wbr");
const NEVER_SHOWN = words("script style template title datalist");
/** Elements that the next of their kind, or the end of their list, closes. */
const SELF_ENDING = words("p li dt dd option");
const LISTS = words("ul ol dl select div");
const VALUELESS_INPUTS = /^(hidden|button|submit|reset|image|password|file)$/i;

/** Collapses white space as a browser does. A cell of nothing else is null. */
export function tidy(text: string): string | null {
  return (
    text
      .replace(/[\t\n\f\r ]+/g, " ")
      .replaceAll("\u00a0", " ")
      .trim() || null
  );
}

/** Gathers the text that a cell shows. */
export class CellText {
  /** Text that the page hides from its readers. */
  hidden = "";
  /** What a picture in it says of itself. */
  picture: string | undefined;
  #shown = "";
  /** Text since the last tag, in which a character reference may be unfinished. */
  #raw = "";
  /** Where in the shown text the open superscript starts. */
  #raisedFrom: number | undefined;
  readonly #superscripts: Superscript[] = [];
  #hiding: { name: string; depth: number; isCode: boolean } | undefined;

  get length(): number {
    return this.#shown.length + this.#raw.length + this.hidden.length;
  }

  text(raw: string): void {
    if (!this.#hiding?.isCode) this.#raw += raw;
  }

  open(name: string, attributes: Attributes, isHidden: boolean): void {
    this.#flush();
    if (this.#hiding?.name === name && SELF_ENDING.has(name)) this.#hiding = undefined;
    if (this.#hiding) {
      if (this.#hiding.name === name) this.#hiding.depth++;
      return;
    }
    const isCode = NEVER_SHOWN.has(name) || (name === "option" && !attributes.has("selected"));
    if (isCode || isHidden) {
      if (!EMPTY.has(name)) this.#hiding = { name, depth: 1, isCode };
    } else if (BREAKING.has(name) || STRUCK.has(name)) this.#shown += " ";
    else if (name === "input") this.#shown += inputValue(attributes);
    else if (name === "img") this.picture ||= attributes.get("alt") || attributes.get("title");
    else if (name === "sup") this.#raisedFrom = this.#shown.length;
  }

  close(name: string): void {
    this.#flush();
    const hiding = this.#hiding;
    if (!hiding) {
      if (BREAKING.has(name) || STRUCK.has(name)) this.#shown += " ";
      else if (name === "sup") this.#closeSuperscript();
    } else if (hiding.name === name ? --hiding.depth === 0 : SELF_ENDING.has(hiding.name) && LISTS.has(name)) {
      this.#hiding = undefined;
    }
  }

  finish(): string | null {
    this.#flush();
    return tidy(this.#superscripts.length > 0 ? markSuperscripts(this.#shown, this.#superscripts) : this.#shown);
  }

  #closeSuperscript(): void {
    if (this.#raisedFrom !== undefined) this.#superscripts.push([this.#raisedFrom, this.#shown.length]);
    this.#raisedFrom = undefined;
  }

  #flush(): void {
    if (this.#hiding) this.hidden += decodeText(this.#raw);
    else this.#shown += decodeText(this.#raw);
    this.#raw = "";
  }
}

function inputValue(attributes: Attributes): string {
  const type = attributes.get("type") ?? "text";
  if (/^(checkbox|radio)$/i.test(type)) return attributes.has("checked") ? "☑" : "";
  return VALUELESS_INPUTS.test(type) ? "" : (attributes.get("value") ?? "");
}
