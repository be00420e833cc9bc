// Everything that Portent knows comes over standard LSP. The extension starts the server, and adds the chart and the
// status bar item.

import * as vscode from "vscode";

import { ChartPanel } from "./chart/panel";
import { activeSource, commandMiddleware, linkToCounterexamples } from "./commands";
import { Server } from "./server";
import { StatusItem } from "./status";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const started = new Server(context);
  server = started;
  const chart = new ChartPanel(context, started);
  const status = new StatusItem();
  started.middleware.executeCommand = commandMiddleware(chart);
  started.middleware.handleDiagnostics = linkToCounterexamples;
  context.subscriptions.push(
    chart,
    status,
    started.onStatus((update) => {
      status.show(update);
      chart.follow(update);
    }),
    vscode.commands.registerCommand("portent.checkSizes", () =>
      vscode.commands.executeCommand("portent.runModelCheck", { uri: activeSource(), askSizes: true }),
    ),
    vscode.commands.registerCommand("portent.openExample", () => openExample(context)),
    vscode.commands.registerCommand("portent.showLog", () => started.showLog()),
    vscode.commands.registerCommand("portent.restartServer", () => started.restart()),
  );
  await started.restart();
}

export function deactivate(): Promise<void> | undefined {
  return server?.stop();
}

/** As an unsaved buffer, so that it can be edited and leaves nothing behind. */
async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, "walkthrough", "Ring.java"));
  const document = await vscode.workspace.openTextDocument({ language: "java", content: Buffer.from(bytes).toString() });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}
