import { defineReader, GRID_OPTIONS, type Plugin, type Reader, TEXT_OPTIONS } from "#core";

const PROLOG = /^(?:\s|<\?[^>]*>|<!--(?:(?!-->)[\s\S])*-->)*/;
const PAGE = /^<(?:!doctype\s+html|html)[\s>]/i;
/** Exports often start in the middle of a page. XML may use these names too, so table cells must follow. */
const FRAGMENT = /^<(?:head|meta|style|link|script|title|body|div|span|p|h[1-6]|br|center|font|b|form|table)[\s>/]/i;

const htmlReader: Reader = defineReader({
  name: "html",
  description: "The tables of a web page",
  extensions: [".html", ".htm", ".xhtml"],
  options: { ...GRID_OPTIONS, ...TEXT_OPTIONS },
  recognize(_head, text) {
    const start = text.replace(PROLOG, "");
    const hasTable = /<table[\s>]/i.test(start) && /<t[dh][\s>]/i.test(start);
    if (PAGE.test(start) || (FRAGMENT.test(start) && hasTable)) return "certain";
    if (/^(?:[\w-]+: .*\r?\n)*MIME-Version: /i.test(start) && /multipart\/related/i.test(start)) return "likely";
    if (/^<(?:meta|style)[\s>]/i.test(start) && /charset|text\/css|mso-/i.test(start)) return "likely";
    return hasTable || text.trimStart().startsWith("<") ? "possible" : "no";
  },
  open: async (source, context) => (await import("./reader.js")).open(source, context),
});

export const plugins: readonly Plugin[] = [htmlReader];
