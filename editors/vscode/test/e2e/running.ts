// A user reproduces a hang, and runs the program in a terminal. It needs a JDK and MPJ Express.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import type { Workbench } from "./workbench";

/** These steps go on in the trusted window of another scenario, as a new one would take longer than they do. */
export async function running(runner: Runner, rig: Rig, code: Workbench): Promise<void> {
  const { keyboard } = code.page;
  const seeOutput = (text: string) => code.see(".xterm-rows", text);
  // The project has a server and a JDK of its own, which note how they are started. That server can reproduce nothing.
  const trace = `${rig.workspace}/started`;
  const noting = `#!/bin/sh\necho "$1" >> '${trace}'\nMPJ_HOME=/none exec '${path.resolve("bin/portent")}' "$@"\n`;
  for (const name of ["server.sh", "jdk/bin/javac"]) {
    fs.chmodSync(rig.write(name, noting), 0o755);
  }
  const settings = {
    "terminal.integrated.env.linux": { JAVA_HOME: `${rig.workspace}/jdk` },
    "workbench.panel.opensMaximized": "always",
    // Neither Run nor Reproduce could start with this in the class path.
    "portent.classPath": ["no:such\0jar"],
  };
  rig.changeSettings(settings);
  rig.write("Ask.java", fs.readFileSync("test/Ask.java", "utf8"));

  await runner.step("a lens reproduces a hang", async () => {
    await code.open("Ask.java");
    await code.clickWord("Ask");
    await code.clickLens(/^Reproduce$/, code.find(".notification-list-item", "Reproduce"));
    await code.see(".notification-list-item", "Cancel");
    await code.page.screenshot({ path: "test-results/reproducing.png" });
    await code.lens("reproduced on MPJ Express").waitFor();
    await runner.screenshot("reproduced");
  });
  await runner.step("a server that the project names checks, and the user's own Portent reproduces", async () => {
    rig.changeSettings({ ...settings, "portent.serverPath": `${rig.workspace}/server.sh` });
    await code.until(() => fs.existsSync(trace));
    await code.seeNo(".codelens-decoration", "reproduced on MPJ Express");
    await code.clickWord("Ask");
    await code.clickLens(/^Reproduce$/, code.find(".xterm-rows"));
    await seeOutput("reproduced on MPJ Express");
    await seeOutput("Press Enter to close");
    await runner.screenshot("reproduced-in-terminal");
    await keyboard.press("Enter");
    await code.seeNo(".xterm-rows", "reproduced");
  });
  await runner.step("a lens saves and runs a main in a terminal, with programs that a project cannot choose", async () => {
    await code.clickWord("Ask");
    await code.goTo(10, 38);
    await keyboard.insertText(" there");
    await code.clickLens(/^Run$/, code.find(".quick-input-message", "With how many ranks?"));
    await code.answer("3");
    await code.see(".quick-input-message", "With which arguments?");
    await code.answer("'a b' $HOME;");
    await seeOutput("3 ranks got a b+$HOME;");
    await keyboard.type("Ada\n");
    await seeOutput("Press Enter to close");
    await seeOutput("Hello there, Ada");
    await seeOutput("error[deadlock]");
    await runner.screenshot("run");
    assert.equal(fs.readFileSync(trace, "utf8"), "lsp\n");
    await keyboard.press("Enter");
    await code.seeNo(".xterm-rows", "Ada");
  });
  await runner.step("the command remembers the answers, and Ctrl-C stops the run", async () => {
    await code.clickWord("Ask");
    await code.command("Portent: Run Program");
    await code.see(".quick-input-message", "With how many ranks?");
    await keyboard.press("Enter");
    await code.see(".quick-input-message", "With which arguments?");
    await keyboard.press("Enter");
    await seeOutput("3 ranks got a b+$HOME;");
    await keyboard.press("Control+C");
    await seeOutput("Press Enter to close");
    await code.page.screenshot({ path: "test-results/run-stopped.png" });
  });
}
