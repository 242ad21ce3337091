/** What an option's value may be. */
export interface OptionType<Value> {
  /** Ends the sentence "it must be ...". */
  readonly expected: string;
  /** The value as the code takes it, or undefined if it is of another type. */
  read(value: unknown): Value | undefined;
  /** Tells whether a value of the right type is one that the option has a meaning for. */
  allows?(value: Value): boolean;
  /** The value that a text spells. A flag's argument and an environment variable are always text. */
  parse?(text: string): unknown;
  readonly choices?: readonly string[];
  /** How a flag gives several values: between commas, by being repeated, or by being repeated with `key=value`. */
  readonly several?: "commas" | "repeated" | "pairs";
}

/** Programs in JavaScript write these too. The text "false" is left out, as it is true to that language. */
const TRUTH = new Map<unknown, boolean>([
  [true, true],
  [false, false],
  [1, true],
  [0, false],
  ["true", true],
]);

export function optionType<Value>(expected: string, fits: (value: unknown) => boolean): OptionType<Value> {
  return { expected, read: (value) => (fits(value) ? (value as Value) : undefined) };
}

export const TEXT = optionType<string>("text", (value) => typeof value === "string");
export const TEXT_OR_NUMBER = optionType<string | number>("text or a number", (value) =>
  ["string", "number"].includes(typeof value),
);
export const BOOLEAN: OptionType<boolean> = {
  expected: "true or false",
  read: (value) => TRUTH.get(value),
  parse: (text) => (text === "false" ? false : text),
};

export function numberFrom(least: number, expected: string, most = Number.POSITIVE_INFINITY): OptionType<number> {
  const fits = (value: unknown): boolean => typeof value === "number" && value >= least && value <= most;
  return { ...optionType(expected, fits), parse: (text) => (text.trim() === "" ? undefined : Number(text)) };
}

export function oneOf<const Choice extends string>(...choices: readonly Choice[]): OptionType<Choice> {
  const text = optionType<Choice>(`one of ${choices.join(", ")}`, (value) => typeof value === "string");
  return { ...text, choices, allows: (value) => choices.includes(value) };
}

export function callback<Callback>(): OptionType<Callback> {
  return optionType("a function", (value) => typeof value === "function");
}

export function isMapping(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
