// What the server offers beyond standard LSP.

import { type Location, NotificationType, RequestType, RequestType0 } from "vscode-languageclient/node";

/** The argument of each of the server's commands. */
export interface Target {
  uri?: string;
  model?: string;
  counterexample?: number;
  code?: string;
  step?: number;
  sizes?: string;
  askSizes?: boolean;
  onlyLists?: boolean;
}

/** `portent.showAssumptions` answers with a list of these. */
export interface Assumption {
  message: string;
  place: string;
  location: Location;
}

export interface Status {
  state: "running" | "stale" | "done";
  /** Grows with each change of a text or setting. */
  revision: number;
  verdicts: number;
  unknown: number;
  problems: number;
}

export interface Verdict {
  name: string;
  isContract: boolean;
  location: Location;
  status: "failed" | "unknown" | "pending" | "checked" | "proved";
  summary: string;
  /** It is the verdict on an older text. */
  isStale: boolean;
  /** Why a model failed, or is unknown. */
  reasons: { message: string; location: Location }[];
}

export interface ChartParams {
  target: Target;
  sample: boolean;
}

export interface Chart {
  revision: number;
  title: string;
  style: string;
  body: string;
  svg: string;
  locations: Record<number, Location | undefined>;
}

/** What `portent run` needs to start one `main`. */
export interface Program {
  model: string;
  /** That of the `main` comes first. `name` is what a buffer that was never saved must be called on disk. */
  files: { uri: string; name: string }[];
  /** Where it is to run. */
  folder: string;
}

export const statusNotification = new NotificationType<Status>("portent/status");
export const chartRequest = new RequestType<ChartParams, Chart | { reason: string }, never>("portent/chart");
export const programsRequest = new RequestType<Target, Program[], never>("portent/programs");
export const verdictsRequest = new RequestType0<Verdict[], never>("portent/verdicts");
