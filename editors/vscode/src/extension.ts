// Everything that Portent knows comes over standard LSP. The extension starts the server, and adds the chart, the
// Testing view, the status bar item and a terminal for real runs.

import * as vscode from "vscode";

import { ChartPanel } from "./chart/panel";
import { activeSource, commandMiddleware, linkToPages, targetOf } from "./commands";
import { Running } from "./running";
import { Server } from "./server";
import { StatusItem } from "./status";
import { TestingView } from "./testing";
import { Example } from "./walkthrough";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const started = new Server(context);
  server = started;
  const chart = new ChartPanel(context, started);
  const status = new StatusItem();
  const testing = new TestingView(started);
  const example = new Example(context);
  const running = new Running(context, started);
  started.middleware.executeCommand = commandMiddleware(chart, running);
  started.middleware.handleDiagnostics = (uri, diagnostics, next) => {
    example.noteProblems(uri, diagnostics);
    next(uri, linkToPages(diagnostics));
  };
  started.middleware.provideHover = async (document, position, token, next) => {
    const hover = await next(document, position, token);
    if (hover) {
      example.noteHover();
    }
    return hover;
  };
  context.subscriptions.push(
    chart,
    status,
    testing,
    started.onStatus((update) => {
      status.show(update);
      chart.follow(update);
      testing.follow();
    }),
    vscode.commands.registerCommand("portent.checkSizes", () =>
      vscode.commands.executeCommand("portent.runModelCheck", { uri: activeSource(), askSizes: true }),
    ),
    vscode.commands.registerCommand("portent.run", (argument: unknown) => running.run(targetOf(argument))),
    vscode.commands.registerCommand("portent.openExample", (makesRoom: unknown) => example.open(makesRoom === true)),
    vscode.commands.registerCommand("portent.showPage", (path: string) =>
      vscode.commands.executeCommand("markdown.showPreviewToSide", vscode.Uri.file(path)),
    ),
    vscode.commands.registerCommand("portent.showLog", () => started.showLog()),
    vscode.commands.registerCommand("portent.restartServer", () => started.restart()),
  );
  await started.restart();
}

export function deactivate(): Promise<void> | undefined {
  return server?.stop();
}
