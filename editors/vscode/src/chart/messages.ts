// What the chart's page and the extension tell each other.

export type FromPage = { kind: "ready" } | { kind: "step"; step: number } | { kind: "save" };

export interface ToPage {
  /** Why the chart is not of the present text. Empty if it is. */
  notice: string;
}
