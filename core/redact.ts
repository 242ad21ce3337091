// Greedy up to the last @, because people paste passwords that hold @, / or # without escaping them.
const URL_PASSWORD = /([a-z][a-z\d+.-]{0,30}:\/\/[^\s:/]*):\S*@/gi;
/** Where the whole text is a URL, as a target is, its password may hold blanks too. */
const LEADING_URL_PASSWORD = /^([a-z][a-z\d+.-]{0,30}:\/\/[^:/]*):.*@/i;
const SECRET_WORDS = "password|passwd|pwd|token|secret|signature";
const SECRET_NAME = new RegExp(`${SECRET_WORDS}|(?:^|api[-_]?|access[-_]?)key$`, "i");
/** It costs nothing to hide too much of a message, so here a key of any kind counts. */
const SECRET_PARAMETER = new RegExp(`([?&#;][\\w.-]*(?:${SECRET_WORDS}|key)[\\w.-]*)=[^\\s&]*`, "gi");

/** Whether an option or a URL's parameter holds a secret. `partition-key` does not, and a load needs it. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Hides the passwords and tokens of any URLs in a text. */
export function redact(text: string): string {
  return text
    .replace(SECRET_PARAMETER, "$1=***")
    .replace(LEADING_URL_PASSWORD, "$1:***@")
    .replace(URL_PASSWORD, "$1:***@");
}
