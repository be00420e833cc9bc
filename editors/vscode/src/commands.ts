// Gives the server's commands what plain LSP lacks: the active file, a box to type sizes in, a list to pick from,
// and a view for charts.

import * as vscode from "vscode";
import type { ExecuteCommandMiddleware } from "vscode-languageclient/node";

import type { ChartPanel } from "./chart/panel";
import type { Assumption, Target } from "./protocol";
import type { Running } from "./running";
import { languages } from "./server";
import { tick } from "./walkthrough";

const sizesPattern = /^\s*(\d+\s*(\.\.\s*\d+\s*)?(,\s*\d+\s*(\.\.\s*\d+\s*)?)*)?$/;

export function commandMiddleware(chart: ChartPanel, running: Running): ExecuteCommandMiddleware["executeCommand"] {
  return async (command, [argument]: unknown[], next): Promise<unknown> => {
    const target = targetOf(argument);
    if (command === "portent.reproduce") {
      return running.reproduce(target);
    }
    if (command === "portent.showCounterexample" || command === "portent.showSampleRun") {
      await chart.open({ target, sample: command === "portent.showSampleRun" });
      tick("sawChart");
      return undefined;
    }
    if (command === "portent.showAssumptions") {
      await pickAssumption((await next(command, [{ ...target, onlyLists: true }])) as Assumption[] | undefined);
      return undefined;
    }
    if (!target.askSizes) {
      return next(command, [target]);
    }
    const sizes = await askSizes();
    return sizes === undefined ? undefined : next(command, [{ ...target, askSizes: false, sizes: sizes || undefined }]);
  };
}

/** The server links each code to a Markdown file, which is to open as a page and not as text. */
export function linkToPages(diagnostics: vscode.Diagnostic[]): vscode.Diagnostic[] {
  for (const { code } of diagnostics) {
    if (typeof code === "object") {
      const query = encodeURIComponent(JSON.stringify([code.target.fsPath]));
      code.target = vscode.Uri.from({ scheme: "command", path: "portent.showPage", query });
    }
  }
  return diagnostics;
}

export function targetOf(argument: unknown): Target {
  return isTarget(argument) ? argument : { uri: activeSource() };
}

/** A key binding or a menu passes nothing, or a `Uri`. */
function isTarget(argument: unknown): argument is Target {
  return typeof argument === "object" && argument !== null && !(argument instanceof vscode.Uri);
}

export function activeSource(): string | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor && languages.includes(editor.document.languageId))?.document.uri.toString();
}

async function pickAssumption(assumptions: Assumption[] | undefined): Promise<void> {
  // A label would show `$(name)` as an icon.
  const plain = (text: string) => text.replaceAll("`", "").replaceAll("$(", "\\$(");
  const items = assumptions?.map(({ message, place, location }) => ({ label: plain(place), detail: plain(message), location }));
  const chosen = items?.length ? await vscode.window.showQuickPick(items, { title: "Portent assumed that…", matchOnDetail: true }) : undefined;
  if (chosen) {
    const { line, character } = chosen.location.range.start;
    const selection = new vscode.Range(line, character, line, character);
    await vscode.window.showTextDocument(vscode.Uri.parse(chosen.location.uri), { selection });
  }
}

async function askSizes(): Promise<string | undefined> {
  const sizes = await vscode.window.showInputBox({
    title: "Run model check",
    prompt: "With how many ranks? Leave this empty for the usual sizes.",
    placeHolder: "16, 2..8 or 2..4,9",
    validateInput: (text) => (sizesPattern.test(text) ? undefined : "Write a number (16), a range (2..8) or a list (2..4,9)."),
  });
  return sizes?.trim();
}
