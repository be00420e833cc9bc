// The grammars, with VS Code's own tokenizer and its grammar for Java.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";

import { builtInExtensions } from "./rig";
import type { Runner } from "./runner";

const files: Record<string, string | undefined> = {
  "source.java": path.join(builtInExtensions, "java", "syntaxes", "java.tmLanguage.json"),
  "source.java.portent-annotations": "syntaxes/annotations.tmLanguage.json",
  "source.portent-future": "syntaxes/future.tmLanguage.json",
};

/** A class body, a word in it, and the start of that word's innermost scope. */
const cases: [body: string, word: string, scope: string][] = [
  ["  //@ requires Future(P . F);", "requires", "keyword.control.contract"],
  ["  // @ future send(1, 0);", "send", "support.function"],
  ["  //@   . recv(any, 0, ?x);", "?x", "variable.parameter"],
  ["  /*@\n   @ process Pass(int n) = skip;\n   @*/", "Pass", "entity.name.function"],
  ["  /*@ ensures \\result > 0; // why @*/ static int x;", "static", "storage.modifier.java"],
  ['  /*@ import "cut @*/ static int x;', "static", "storage.modifier.java"],
  ["  void f() {\n    //@ assert \\rank >= 0;\n  }", "\\rank", "variable.language"],
  ["  //@Override", "Override", "comment.line"],
  ["  // @author someone", "author", "comment.line"],
  ['  String s = "//@ requires x;";', "requires", "string.quoted.double.java"],
];

export async function grammar(runner: Runner): Promise<void> {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    getInjections: (scope) => (scope === "source.java" ? ["source.java.portent-annotations"] : []),
    loadGrammar: (scope) => {
      const file = files[scope];
      return Promise.resolve(file ? textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file) : null);
    },
  });
  const java = await registry.loadGrammar("source.java");
  await runner.step("annotations are highlighted, and nothing else", () => {
    assert(java);
    for (const [body, word, scope] of cases) {
      const found = innermostScope(java, `class A {\n${body}\n}`, word);
      assert(found?.startsWith(scope), `${word} in ${body} is ${found ?? "missing"}, not ${scope}`);
    }
  });
}

function innermostScope(language: textmate.IGrammar, text: string, word: string): string | undefined {
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = language.tokenizeLine(line, state);
    if (line.includes(word)) {
      return tokens.find((token) => token.endIndex > line.indexOf(word))?.scopes.at(-1);
    }
    state = ruleStack;
  }
  return undefined;
}
