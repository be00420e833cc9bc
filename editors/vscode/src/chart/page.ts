// The page of the chart's view. The server draws the chart, and escapes what the user wrote.

import { randomBytes } from "node:crypto";
import * as vscode from "vscode";

import type { Chart, Target } from "../protocol";

export function assets(extensionUri: vscode.Uri): vscode.Uri {
  return vscode.Uri.joinPath(extensionUri, "dist", "webview");
}

/** `opening` is given when the user asked for the chart: then it takes the focus, at the step that was asked for. */
export function page(webview: vscode.Webview, extensionUri: vscode.Uri, chart: Chart, opening?: Target): string {
  const nonce = randomBytes(16).toString("hex");
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets(extensionUri), name)).toString();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Portent</title>
  <style nonce="${nonce}">${chart.style}</style>
  <link nonce="${nonce}" rel="stylesheet" href="${asset("toolbar.css")}">
</head>
<body ${opening ? `data-open-at="${Number(opening.step)}"` : ""}>
  <header>
    <button id="previous" title="Up or Left">Previous</button>
    <button id="next" title="Down or Right">Next</button>
    <span id="notice" role="status"></span>
    <button id="save">Save as SVG</button>
  </header>
  ${chart.body}
  <script nonce="${nonce}" src="${asset("stepping.js")}"></script>
</body>
</html>`;
}
