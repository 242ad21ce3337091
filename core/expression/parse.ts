import jsep from "jsep";
import { digitsOf } from "../convert/digits.js";

/** A mistake in an expression. Its message is for the model's author. */
export class ExpressionError extends Error {}

/** The syntax that is allowed, which is a part of what jsep parses. */
export type Syntax =
  | { readonly kind: "constant"; readonly value: string | boolean | null }
  | { readonly kind: "numeral"; readonly text: string }
  | { readonly kind: "field"; readonly name: string }
  | { readonly kind: "operator" | "function"; readonly name: string; readonly operands: readonly Syntax[] };

/** Parsing, compiling and evaluating all recurse, and no expression is deeper than it has operators and brackets. */
const MAX_OPERATORS = 500;
export const MAX_EXPONENT = 1000;

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gs;
const OPERATOR = /[=!]==|[=!<>]=|<>|&&|\|\||\*\*|\?\?|<<|>>|[-+*/(?!<>=%^&|~;[`“”‘’]/g;
const OPERATOR_WORD = /(?<![\p{L}\p{N}_$])(?:and|or|not)(?![\p{L}\p{N}_$])/iu;

const HOW_TO_NAME = 'Name a field with blanks or signs in it as field("Area (ha)").';
const ARITHMETIC = "Arithmetic has only +, -, * and /.";
const CURES: ReadonlyMap<string, string> = new Map([
  ["=", 'Compare with "==".'],
  ["===", 'Compare with "==".'],
  ["!==", 'Compare with "!=".'],
  ["<>", 'Compare with "!=".'],
  ["&", 'Join conditions with "&&", and text with concat(a, b).'],
  ["|", 'Join conditions with "||".'],
  ["~", 'Negate a condition with "!".'],
  ["??", "Write coalesce(a, b)."],
  ["%", `${ARITHMETIC} For a percentage, divide by 100.`],
  ["**", "Write a power as a product, such as a * a."],
  ["^", "Write a power as a product, such as a * a."],
  ["<<", ARITHMETIC],
  [">>", ARITHMETIC],
  [";", "Write one expression, with commas between a function's arguments."],
  ["[", `There are no lists or members; write a == 1 || a == 2 for a choice. ${HOW_TO_NAME}`],
  ["`", HOW_TO_NAME],
  ...[..."“”‘’"].map((quote) => [quote, 'Put text in straight quotes, as in "open".'] as const),
]);
const SIGN_OF_WORD: ReadonlyMap<string, string> = new Map([
  ["and", "&&"],
  ["or", "||"],
  ["not", "!"],
]);

/** Refuses `and`, `or` and `not`. They can be the names of fields, so this is for text that is known to be wrong. */
export function refuseOperatorWords(text: string): void {
  const word = OPERATOR_WORD.exec(text)?.[0] ?? "";
  const sign = SIGN_OF_WORD.get(word.toLowerCase());
  if (sign !== undefined) throw new ExpressionError(`"${word}" is not allowed. Write "${sign}".`);
}

function checkOperators(unquoted: string): void {
  const operators = unquoted.match(OPERATOR) ?? [];
  for (const operator of operators) {
    if (CURES.has(operator)) throw new ExpressionError(`"${operator}" is not allowed. ${CURES.get(operator)}`);
  }
  if (operators.length <= MAX_OPERATORS) return;
  throw new ExpressionError(
    `The expression has more than ${MAX_OPERATORS} operators and brackets. Compute its parts in fields of their own.`,
  );
}

function literalOf({ value, raw }: jsep.Literal): Syntax {
  if (typeof value === "number") {
    const hasDigits = /^\.?\d/.test(raw);
    if (hasDigits && Math.abs(digitsOf(raw).exponent) <= MAX_EXPONENT) return { kind: "numeral", text: raw };
    throw new ExpressionError(`${raw} is not a number with an exponent from -${MAX_EXPONENT} to ${MAX_EXPONENT}.`);
  }
  if (typeof value !== "string") return { kind: "constant", value: typeof value === "boolean" ? value : null };
  // jsep drops the backslash of an escape that it does not know, which would change the text unseen.
  const unknown = raw.match(/\\./gs)?.find((pair) => !/\\[\\"'nrt]/.test(pair));
  if (unknown === undefined) return { kind: "constant", value };
  throw new ExpressionError(`${unknown} means nothing in text. Write a backslash as \\\\, and a letter as itself.`);
}

/** Reads jsep's tree, and counts the commas that it accounts for, since jsep lets them be missing or stray. */
class TreeReader {
  commas = 0;

  constructor(readonly unquoted: string) {}

  read(tree: jsep.Expression): Syntax {
    const node = tree as jsep.CoreExpression;
    switch (node.type) {
      case "Literal":
        return literalOf(node);
      case "Identifier":
        return { kind: "field", name: node.name };
      case "ThisExpression":
        return { kind: "field", name: "this" };
      case "UnaryExpression":
        return this.#operator(node.operator, [node.argument]);
      case "BinaryExpression":
        return this.#operator(node.operator, [node.left, node.right]);
      case "ConditionalExpression":
        return this.#operator("?", [node.test, node.consequent, node.alternate]);
      case "CallExpression":
        return this.#call(node);
      case "MemberExpression":
        throw new ExpressionError(`A "." after a name is not allowed. Call a function as upper(a). ${HOW_TO_NAME}`);
      default:
        throw this.misjoined();
    }
  }

  misjoined(): ExpressionError {
    refuseOperatorWords(this.unquoted);
    const cure = /\d,\d/.test(this.unquoted) ? "Write decimals with a point, as in 1.5." : HOW_TO_NAME;
    return new ExpressionError(`An operator or a comma is missing, or a comma is out of place. ${cure}`);
  }

  #operator(name: string, nodes: readonly jsep.Expression[]): Syntax {
    const operands = nodes.map((node) => this.read(node));
    const [first] = operands;
    const isSign = name === "-" && operands.length === 1 && first?.kind === "numeral" && !first.text.startsWith("-");
    return isSign ? { kind: "numeral", text: `-${first.text}` } : { kind: "operator", name, operands };
  }

  #call(node: jsep.CallExpression): Syntax {
    if (node.callee.type !== "Identifier") {
      this.read(node.callee);
      throw new ExpressionError('Only the name of a function can stand before "(". Multiply with "*".');
    }
    const name = String(node.callee.name);
    const operands = node.arguments.map((argument) => this.read(argument));
    this.commas += Math.max(0, operands.length - 1);
    if (name !== "field") return { kind: "function", name, operands };
    const [first] = operands;
    const isName = operands.length === 1 && first?.kind === "constant" && typeof first.value === "string";
    if (isName) return { kind: "field", name: String(first.value) };
    throw new ExpressionError('"field" takes one name in quotes, as in field("Area (ha)").');
  }
}

function treeOf(text: string, unquoted: string): jsep.Expression {
  try {
    return jsep(text);
  } catch (error) {
    refuseOperatorWords(unquoted);
    const reason = error instanceof Error ? error.message : String(error);
    throw new ExpressionError(`${reason}. Check the quotes, brackets and operators there. ${HOW_TO_NAME}`);
  }
}

export function parse(text: string): Syntax {
  if (text.trim() === "") throw new ExpressionError("The expression is empty. Write one such as price * 2.");
  const unquoted = text.replace(QUOTED, '""');
  checkOperators(unquoted);
  const reader = new TreeReader(unquoted);
  const syntax = reader.read(treeOf(text, unquoted));
  if (reader.commas !== unquoted.split(",").length - 1) throw reader.misjoined();
  return syntax;
}
