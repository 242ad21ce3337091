import type { Attributes } from "./tokens.js";

const HIDING_STYLE = /(?:^|[;\s{])(?:display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse))/i;

/** Wikipedia hides its sort keys from a style sheet that a saved page lacks. */
export const HIDDEN_CLASSES = ["sortkey"];

/** The classes that a style sheet hides outright: not those hidden only in print, or inside some other element. */
export function classesHiddenBy(css: string): string[] {
  const classes: string[] = [];
  const shown = new Set<string>();
  let depth = 0;
  let selectors: string[] = [];
  for (const [, text = "", brace] of css.replace(/\/\*[\s\S]*?(\*\/|$)|<!--|-->/g, "").matchAll(/([^{}]*)([{}]|$)/g)) {
    if (brace === "{") selectors = text.split(",").map((selector) => selector.trim());
    else if (HIDING_STYLE.test(text)) {
      if (depth === 1)
        classes.push(...selectors.flatMap((selector) => /^(?:span)?\.([\w-]+)$/.exec(selector)?.[1] ?? []));
    } else if (/display|visibility/i.test(text)) {
      for (const [, name = ""] of selectors.join().matchAll(/\.([\w-]+)/g)) shown.add(name);
    }
    depth += brace === "{" ? 1 : -1;
  }
  return classes.filter((name) => !shown.has(name));
}

export function isHidden(attributes: Attributes, hiddenClasses: ReadonlySet<string>): boolean {
  if (attributes.size === 0) return false;
  if (attributes.has("hidden") || HIDING_STYLE.test(attributes.get("style") ?? "")) return true;
  return (attributes.get("class") ?? "").split(/\s+/).some((name) => hiddenClasses.has(name));
}
