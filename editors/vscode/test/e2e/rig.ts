// Real VS Code with the packaged extension installed: code-server, driven in Chromium.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";

const modules = path.resolve("../../.tools/vscode-rig/node_modules");
const node = path.join(modules, `node-linux-${process.arch}`, "bin", "node");
export const builtInExtensions = path.join(modules, "code-server", "lib", "vscode", "extensions");

const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "workbench.colorTheme": "Light Modern",
  "chat.disableAIFeatures": true,
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "remote.autoForwardPorts": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "breadcrumbs.enabled": false,
  // Only then is a terminal's text in the page.
  "terminal.integrated.gpuAcceleration": "off",
  "security.workspace.trust.startupPrompt": "never",
};

export class Rig {
  readonly home = fs.mkdtempSync(path.join(os.tmpdir(), "portent-e2e-"));
  readonly workspace = path.join(this.home, "course");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  constructor() {
    this.write(path.join(this.home, "data", "User", "settings.json"), JSON.stringify(quietSettings));
    this.write(path.join(this.home, "data", "User", "keybindings.json"), JSON.stringify([{ key: "f7", command: "portent.run" }]));
    this.codeServer(["--install-extension", path.resolve("portent.vsix")], execFileSync);
    process.on("exit", () => this.endServer());
  }

  write(name: string, text: string): string {
    const file = path.resolve(this.workspace, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return file;
  }

  /** Replaces the workspace's settings, whose file VS Code watches. */
  changeSettings(settings: object): void {
    this.write(".vscode/settings.json", JSON.stringify(settings));
  }

  /** Ends the window, and empties the workspace. */
  async reset(): Promise<void> {
    await this.browser?.close();
    this.endServer();
    fs.rmSync(this.workspace, { recursive: true, force: true });
    this.changeSettings({});
  }

  async openWindow(file: string, trust: "trusted" | "untrusted"): Promise<Page> {
    const address = await this.startServer(trust === "trusted" ? ["--disable-workspace-trust"] : []);
    this.browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"]).toString().trim(),
      // No name resolves, so nothing but the server can be reached.
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    const page = await this.browser.newPage({ viewport: { width: 1400, height: 880 } });
    page.setDefaultTimeout(Number(process.env.PORTENT_E2E_SECONDS ?? 90) * 1000);
    const payload = JSON.stringify([["openFile", `vscode-remote://${address.host}${path.join(this.workspace, file)}`]]);
    await page.goto(`${address.href}?${new URLSearchParams({ folder: this.workspace, payload }).toString()}`);
    return page;
  }

  private startServer(options: string[]): Promise<URL> {
    // Without a password the port gives a shell, so it is on this machine's loopback only.
    const listen = ["--bind-addr", "127.0.0.1:0", "--auth", "none"];
    const offline = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"];
    const server = this.codeServer([...listen, ...offline, ...options], (command, args, { env }) =>
      spawn(command, args, { env, detached: true }),
    );
    this.server = server;
    return new Promise((resolve, reject) => {
      server.on("exit", () => reject(new Error(`code-server ended: see ${this.home}/server.log`)));
      for (const stream of [server.stdout, server.stderr]) {
        stream.on("data", (data: Buffer) => {
          fs.appendFileSync(path.join(this.home, "server.log"), data);
          const address = /listening on (http:\S+)/.exec(data.toString())?.[1];
          if (address) {
            resolve(new URL(address));
          }
        });
      }
    });
  }

  private codeServer<T>(options: string[], run: (command: string, args: string[], how: { env: NodeJS.ProcessEnv }) => T): T {
    const folders = ["--user-data-dir", `${this.home}/data`, "--extensions-dir", `${this.home}/extensions`];
    const entry = path.join(modules, "code-server", "out", "node", "entry.js");
    // The server must find the Z3 that the package carries.
    const env = { ...process.env, HOME: this.home, EXTENSIONS_GALLERY: "{}", PORTENT_Z3: undefined };
    return run(node, [entry, "--config", `${this.home}/config.yaml`, ...folders, ...options], { env });
  }

  /** The whole process group, which holds the extension host and the language server. */
  private endServer(): void {
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid);
    }
    this.server = undefined;
  }
}
