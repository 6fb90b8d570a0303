// What passes between the page, its workers and the Python in ../answers.

type Point = [number, number];

interface Axis {
  title: string;
  from: number;
  to: number;
  /** A name for each whole number on the axis. */
  labels?: string[];
}

export interface Chart {
  x: Axis;
  y: Axis;
  description: string;
  lines?: { kind: string; points: Point[] }[];
  dots?: { kind: string; point: Point }[];
  bars?: Point[];
}

/** A piece of a message, and the flags that it names. A value that ends in = is unfinished. */
export interface Piece {
  text: string;
  flags?: { field: string; value?: string }[];
}

export interface Message {
  kind: "" | "warning" | "error";
  pieces: Piece[];
}

export interface Plan {
  headings: string[];
  rows: { name: string; cells: string[]; kind: Message["kind"] }[];
}

export interface Part {
  progress?: { text: string; share?: number };
  error?: { message: string; field: string; pieces?: Piece[] };
  /** For the status line. */
  summary?: string;
  /** The worker has been replaced since it made the plan. */
  forgotten?: true;
  best?: Record<string, string>;
  rival?: Record<string, string>;
  printed?: { case: string; title: string; rows: string[][] };
  python?: string;
  curve?: Chart;
  path?: Chart;
  messages?: Message[];
  plan?: Plan;
  item?: { name: string; rule: string; notes: Message[]; chart?: Chart };
  file?: { name: string; content: Uint8Array<ArrayBuffer> };
}

/** Without a question, a request only ends the one before it. */
export interface Request {
  id: number;
  question?: string;
  given?: unknown;
}

export type Reply =
  | { kind: "loading"; progress: NonNullable<Part["progress"]> }
  | { kind: "loaded" }
  | { kind: "broken"; message: string }
  | { kind: "taken" | "done"; id: number }
  | { kind: "part"; id: number; part: Part };
