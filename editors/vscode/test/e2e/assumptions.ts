// A user follows a clean verdict to what it took on trust.

import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { running } from "./running";
import { Workbench } from "./workbench";

export async function assumptions(runner: Runner, rig: Rig): Promise<void> {
  rig.write("Shares.java", fs.readFileSync("test/Shares.java", "utf8"));
  runner.page = await rig.openWindow("Shares.java", "trusted");
  const code = new Workbench(runner.page);
  const { keyboard } = code.page;

  await runner.step("the verdict counts its assumptions, and its hover lists them", async () => {
    await code.seeStatus("Portent: done");
    await code.clickWord("Shares");
    await code.lens("from 2 ranks up, with 1 assumption").waitFor();
    await code.goTo(4, 25);
    await code.command("Show or Focus Hover");
    await code.see(".monaco-hover a", "Shares.java:7");
    await runner.screenshot("assumptions hover");
    await keyboard.press("Escape");
  });
  await runner.step("the list of assumptions leads to their lines", async () => {
    await code.lens("Show assumptions").waitFor();
    await code.command("Portent: Show Assumptions");
    await code.see(".quick-input-list .monaco-list-row", "Shares.java:7");
    await runner.screenshot("assumptions list");
    await keyboard.press("Enter");
    await code.see(".line-numbers.active-line-number", "7");
  });
  await runner.step("the setting `strict` marks them in the text", async () => {
    rig.changeSettings({ "portent.strict": true });
    await code.see(".monaco-editor .squiggly-info");
    rig.changeSettings({ "portent.strict": false });
    await code.seeNo(".monaco-editor .squiggly-info");
  });
  await running(runner, rig, code);
}
