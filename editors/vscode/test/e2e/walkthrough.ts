// A new user follows the walkthrough on a laptop.

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function walkthrough(runner: Runner, rig: Rig): Promise<void> {
  rig.write("notes.txt", "Nothing yet");
  runner.page = await rig.openWindow("notes.txt", "trusted");
  const code = new Workbench(runner.page);
  await code.page.setViewportSize({ width: 1366, height: 700 });
  const seeTick = (step: string) => code.see(`.getting-started-step[data-step-id$="#${step}"] .codicon-getting-started-step-checked`);

  await runner.step("the walkthrough opens the example", async () => {
    await code.clickWord("Nothing");
    await code.command("Welcome: Open Walkthrough");
    await code.find(".quick-input-list .monaco-list-row", "Find a hang with Portent").click();
    await code.see(".getting-started-step .monaco-button", "Open the example");
    await runner.screenshot("walkthrough");
    await code.find(".getting-started-step .monaco-button", "Open the example").click();
    await code.clickWord("theirs");
    await code.lens("Show counterexample").waitFor();
    await seeTick("open");
    await runner.screenshot("walkthrough beside the example");
  });
  await runner.step("the chart ticks its step", async () => {
    await code.command("Portent: Show Counterexample");
    await seeTick("chart");
    await code.page.locator("iframe.webview.ready").last().contentFrame().frameLocator("#active-frame").getByText("waits for rank 1").waitFor();
    await runner.screenshot("walkthrough with the chart");
  });
  await runner.step("the quick fix and a hover tick theirs", async () => {
    await code.clickWord("theirs");
    await code.goTo(13, 16);
    await code.chooseAction("Sendrecv");
    await seeTick("mend");
    await code.goTo(13, 16);
    await code.command("Show or Focus Hover");
    await seeTick("contracts");
    await runner.screenshot("walkthrough done");
  });
}
