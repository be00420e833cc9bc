// Runs in the chart's page. Its steps are radio buttons, which the arrow keys already move through.

import type { FromPage, ToPage } from "../src/chart/messages";

const extension = acquireVsCodeApi();
const steps = Array.from(document.querySelectorAll<HTMLInputElement>("input[name=step]"));

function send(message: FromPage): void {
  extension.postMessage(message);
}

function selected(): number {
  return steps.findIndex((step) => step.checked);
}

function select(position: number): void {
  const step = steps[Math.max(0, Math.min(position, steps.length - 1))];
  if (step) {
    step.checked = true;
    step.focus({ preventScroll: true });
    step.scrollIntoView({ block: "nearest", inline: "nearest" });
    send({ kind: "step", step: Number(step.value) });
  }
}

function destination(key: string): number | undefined {
  const [previous, next] = [selected() - 1, selected() + 1];
  const byKey: Record<string, number> = {
    ArrowUp: previous,
    ArrowLeft: previous,
    ArrowDown: next,
    ArrowRight: next,
    Home: 0,
    End: steps.length,
  };
  return byKey[key];
}

// The keys work wherever the focus is in the page, and stop at the ends where a radio group would wrap.
document.addEventListener("keydown", (event) => {
  const position = event.ctrlKey || event.altKey || event.metaKey ? undefined : destination(event.key);
  if (position !== undefined) {
    event.preventDefault();
    select(position);
  }
});
document.addEventListener("click", (event) => {
  if (event.target instanceof HTMLInputElement) {
    select(selected());
  }
});
document.getElementById("previous")?.addEventListener("click", () => select(selected() - 1));
document.getElementById("next")?.addEventListener("click", () => select(selected() + 1));
document.getElementById("save")?.addEventListener("click", () => send({ kind: "save" }));

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  document.body.classList.toggle("out-of-date", data.notice !== "");
  const notice = document.getElementById("notice");
  if (notice) {
    notice.textContent = notice.title = data.notice;
  }
});

send({ kind: "ready" });
const { openAt } = document.body.dataset;
if (openAt !== undefined) {
  const position = steps.findIndex((step) => step.value === openAt);
  select(position >= 0 ? position : selected());
}
