// The arguments that a user types for a program.

/**
 * Splits at spaces, except between quotation marks. Nothing else is special, so `C:\data` and `$HOME` stay as they are.
 * It gives `undefined` if a quotation mark is not closed.
 */
export function splitWords(text: string): string[] | undefined {
  const word = /(?:[^\s"']|"[^"]*"|'[^']*')+/g;
  if (text.replace(word, "").trim() !== "") {
    return undefined;
  }
  return (text.match(word) ?? []).map((own) => own.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
