// The one view that shows a sequence chart, and keeps it in step with the text.

import * as os from "node:os";
import * as vscode from "vscode";

import type { Chart, ChartParams, Status, Target } from "../protocol";
import type { Server } from "../server";
import type { FromPage, ToPage } from "./messages";
import { assets, page } from "./page";
import { SourceMarker } from "./source";

interface Shown {
  params: ChartParams;
  chart: Chart;
  notice: string;
}

export class ChartPanel implements vscode.Disposable {
  private readonly marker = new SourceMarker();
  private panel: vscode.WebviewPanel | undefined;
  private shown: Shown | undefined;
  /** Of the latest status. */
  private revision: number | undefined;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {}

  async open(params: ChartParams): Promise<void> {
    const chart = await this.server.chart(params);
    if ("reason" in chart) {
      // A notification would make `[text](command:name)` a link, and the reason may quote the user's text.
      void vscode.window.showInformationMessage(`Portent: ${chart.reason.replaceAll("](", "] (")}`);
      return;
    }
    this.marker.rememberEditor();
    this.panel ??= this.createPanel();
    // A hidden view may lie behind the very source that it explains.
    this.panel.reveal(this.panel.visible ? undefined : vscode.ViewColumn.Beside);
    this.show(params, chart, params.target);
  }

  /** Marks the chart when its text changes, and draws it again when the new text has been checked. */
  follow(status: Status | undefined): void {
    this.revision = status?.revision;
    if (!this.shown || (this.isCurrent() && this.shown.notice === "")) {
      return;
    }
    if (status === undefined) {
      this.announce("Out of date: the server has stopped.");
    } else if (status.state === "running") {
      this.announce("Out of date: checking the new text…");
    } else {
      void this.redraw(this.shown);
    }
  }

  dispose(): void {
    this.panel?.dispose();
    this.marker.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel("portent.chart", "Portent", vscode.ViewColumn.Beside, {
      enableScripts: true,
      enableForms: false,
      retainContextWhenHidden: true,
      localResourceRoots: [assets(this.context.extensionUri)],
    });
    panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message));
    panel.onDidDispose(() => {
      this.panel = this.shown = undefined;
      this.marker.clear();
    });
    return panel;
  }

  private show(params: ChartParams, chart: Chart, opening?: Target): void {
    if (this.panel) {
      this.shown = { params, chart, notice: this.revision === chart.revision ? "" : "Out of date: the text has changed." };
      this.panel.title = params.sample ? "Sample run" : "Counterexample";
      this.panel.webview.html = page(this.panel.webview, this.context.extensionUri, chart, opening);
    }
  }

  private async redraw(shown: Shown): Promise<void> {
    const revision = this.revision;
    const chart = await this.server.chart(shown.params).catch((error: unknown) => ({ reason: String(error) }));
    if (this.shown !== shown || this.revision !== revision) {
      return;
    }
    if ("reason" in chart) {
      this.announce(`Out of date: ${chart.reason}`);
    } else {
      this.show(shown.params, chart);
    }
  }

  private async receive(message: FromPage): Promise<void> {
    if (!this.shown) {
      return;
    }
    if (message.kind === "ready") {
      this.announce(this.shown.notice);
    } else if (message.kind === "save") {
      await save(this.shown);
    } else if (this.shown.notice === "") {
      await this.marker.mark(this.shown.chart.locations[message.step]);
    }
  }

  private announce(notice: string): void {
    if (this.shown) {
      this.shown.notice = notice;
    }
    if (notice !== "") {
      this.marker.clear();
    }
    void this.panel?.webview.postMessage({ notice } satisfies ToPage);
  }

  private isCurrent(): boolean {
    return this.shown?.chart.revision === this.revision;
  }
}

async function save({ chart }: Shown): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(os.homedir());
  const name = `${chart.title.replace(/[^\p{L}\p{N}]+/gu, "-")}.svg`;
  const file = await vscode.window.showSaveDialog({ defaultUri: vscode.Uri.joinPath(folder, name), filters: { SVG: ["svg"] } });
  if (file) {
    await vscode.workspace.fs.writeFile(file, Buffer.from(chart.svg)).then(undefined, (error: unknown) => {
      void vscode.window.showErrorMessage(`Portent could not save the chart: ${String(error)}`);
    });
  }
}
