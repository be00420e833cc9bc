// A user with no annotations finds a hang, studies it and mends it.

import assert from "node:assert/strict";
import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function hang(runner: Runner, rig: Rig): Promise<void> {
  rig.write("Relay.java", fs.readFileSync("test/Relay.java", "utf8"));
  runner.page = await rig.openWindow("Relay.java", "trusted");
  const code = new Workbench(runner.page);
  await study(runner, rig, code);
  await mend(runner, rig, code);
}

async function study(runner: Runner, rig: Rig, code: Workbench): Promise<void> {
  const { keyboard } = code.page;
  const seeDetails = (text: string | RegExp) => code.chart.locator(".details:visible", { hasText: text }).waitFor();

  await runner.step("a hang is marked, and counted in the status bar", async () => {
    await code.see(".monaco-editor [class*=squiggly-]");
    await code.seeStatus("Portent: done, 1 problem");
    await code.command("View: Toggle Primary Side Bar Visibility");
  });
  await runner.step("the counterexample is numbered on its calls", async () => {
    await code.clickWord("Relay");
    await code.lens("rank 0 blocked: recv from 2").waitFor();
  });
  await runner.step("hover shows the remaining future", async () => {
    await code.goTo(14, 21);
    await code.command("Show or Focus Hover");
    await code.see(".monaco-hover", "send(0, 2");
    await runner.screenshot("hover");
    await keyboard.press("Escape");
  });
  await runner.step("a lens opens the chart at the fatal choice", async () => {
    await code.openFromLens("Show counterexample");
    await seeDetails("Fatal choice");
    await runner.screenshot("light");
  });
  await runner.step("keys step through the chart, and reveal each line", async () => {
    await keyboard.press("Home");
    await seeDetails(/Step 1 of .*world\.Bcast.*Remaining future\s*bcast/s);
    await keyboard.press("ArrowDown");
    await seeDetails("Step 2 of");
    await code.see(".line-numbers.active-line-number", "12");
    await keyboard.press("End");
    await seeDetails("blocked for ever");
  });
  await runner.step("the chart follows the theme", async () => {
    rig.changeSettings({ "workbench.colorTheme": "Dark Modern" });
    await code.chart.locator("body.vscode-dark").waitFor();
    await runner.screenshot("dark");
  });
  await runner.step("the chart is saved as SVG", async () => {
    const file = `${rig.workspace}/Relay-main-deadlock-with-3-ranks.svg`;
    await code.chart.getByRole("button", { name: "Save as SVG" }).click();
    await code.see(".quick-input-list .monaco-list-row", "..");
    await code.find(".quick-input-widget .monaco-button", "OK").click();
    await code.seeNo(".quick-input-widget");
    await code.until(() => fs.existsSync(file) && fs.statSync(file).size > 0);
    assert.match(fs.readFileSync(file, "utf8"), /^<svg .*fatal choice.*<\/svg>$/s);
  });
  await runner.step("an edit marks the chart as out of date", async () => {
    await code.clickWord("Relay");
    await code.goTo(21, 44);
    await keyboard.press("Delete");
    await keyboard.insertText("any");
    await code.chart.getByText("Out of date: Relay.main has no counterexample").waitFor();
    await keyboard.press("Escape");
    await runner.screenshot("out of date");
  });
  await runner.step("a correct program shows a sample run", async () => {
    await code.command("Portent: Show a Sample Run");
    await code.chart.getByRole("heading", { name: "a sample run" }).waitFor();
    await runner.screenshot("sample run");
    await code.clickWord("world");
    await code.command("File: Revert File");
    await code.command("View: Close Editors in Other Groups");
  });
}

async function mend(runner: Runner, rig: Rig, code: Workbench): Promise<void> {
  await runner.step("a change of settings applies at once", async () => {
    // The example must not open before VS Code has read the settings, which the new title shows.
    rig.changeSettings({ "portent.modelCheck": "manual", "window.title": "checks by hand" });
    await code.page.waitForFunction("document.title.includes('checks by hand')");
    await code.command("Portent: Open an Example That Hangs");
    await code.clickWord("theirs");
    await code.command("View: Close Editors in Other Groups");
    await code.seeStatus("Portent: stale");
    await code.lens("Not checked").waitFor();
  });
  await runner.step("the code action runs the model check", async () => {
    await code.goTo(13, 16);
    await code.chooseAction("Run model check");
    await code.lens("1. rank 0 blocked: send to 1").waitFor();
  });
  await runner.step("other sizes are asked for, and a diagnostic opens their chart", async () => {
    await code.command("Portent: Check Other Sizes");
    await code.see(".quick-input-message", "With how many ranks?");
    await code.answer("64");
    await code.lens("62 more").waitFor();
    await code.goTo(13, 16);
    await code.chooseAction("Show counterexample");
    await code.chart.getByText("60 blocked").waitFor();
    await code.clickWord("theirs");
    await runner.screenshot("64 ranks");
  });
  await runner.step("a quick fix mends the hang", async () => {
    rig.changeSettings({ "portent.modelCheck": "onType" });
    await code.clickWord("theirs");
    await code.lens("2 to 6 ranks").waitFor();
    await code.seeStatus("Portent: done");
    await code.goTo(13, 16);
    await code.chooseAction("Sendrecv");
    await code.see(".view-line", "Sendrecv(");
    await code.lens("Deadlock-free from 2 ranks up").waitFor();
  });
}
