// The data that ../data writes into the page. Tests, mutants, files, sets and behaviours are
// referred to by their index in the lists of `Run`.

interface Run {
  title: string;
  tool_version: string;
  caveats: string[];
  /** What follows `cargo mbt mutate --mutant ID`, quoted for a shell; null if that would not run. */
  rerun_arguments: string | null;
  tally: Tally;
  /** How many of the killed mutants nothing but a limit killed. */
  killed_by_limit: number;
  score: number | null;
  files: SourceFile[];
  tree: Branch[];
  operators: Branch[];
  tests: Test[];
  mutants: Mutant[];
  /** Ascending lists of tests, each stored once. */
  sets: number[][];
  behaviours: Behaviour[];
  /** The tests to write, the most valuable first. Each missed mutant is in one. */
  groups: Group[];
  matrix: { mutants: number[]; tests: number[] };
  /** Null where the run does not hold the whole matrix. */
  analysis: Analysis | null;
  lattices: Lattice[];
  localization: Localization | null;
}

type Status = "killed" | "survived" | "unreached" | "unviable" | "inactive" | "skipped" | "pending";
type Tally = Record<Status, number>;

interface SourceFile {
  path: string;
  text: string | null;
}

interface Branch {
  name: string;
  kind: "package" | "file" | "function" | "operator";
  file?: number;
  line?: number;
  tally: Tally;
  score: number | null;
  children: Branch[];
}

interface Test {
  package: string;
  target: string;
  name: string;
  flaky: boolean;
  micros: number;
  kills: number;
  /** How it fails on the original, if it does. */
  failure: Behaviour | null;
}

interface Mutant {
  id: string;
  file: number;
  /** Line and column, from 1. Columns count characters. */
  start: [number, number];
  end: [number, number];
  function: string | null;
  operator: string;
  description: string;
  replacement: string;
  status: Status;
  killed_by: number;
  reached_by: number | null;
  /** What the first of its killers did; the rest did not fit in the page. */
  behaviours: number[];
  /** Why it was missed, skipped or not viable. */
  why?: string;
  advice?: string;
  /** What follows "killed", if nothing but a limit killed it. */
  limit?: string;
  rebuilt?: true;
  unstable?: number[];
  /** The tests that ran out of steps, and were not tried against the clock. */
  presumed?: number[];
}

/** Survivors that one new test may kill. */
interface Group {
  missing: string;
  advice: string;
  /** The one to show comes first. */
  mutants: number[];
}

interface Behaviour {
  outcome: string;
  message?: string;
  place?: string;
  output?: string;
}

interface Analysis {
  minimal_mutants: number[];
  minimal_score: number | null;
  distinguishing_score: number;
  positions: number;
  /** Why the run cannot tell which tests could go, if it holds only part of the matrix. */
  narrowed: string | null;
  sufficient_tests: number[];
  idle_tests: number[];
  /** For each test, the mutants that no other test kills. */
  sole_kills: number[][];
  /** For each test, another that kills all that it kills. */
  redundant_to: (number | null)[];
}

/** The subsumption graph of a file or function, as tests are added. */
interface Lattice {
  file: number;
  function: string | null;
  /** The killed mutants, by their position under all tests. */
  positions: number[][];
  /** How many mutants no test kills. */
  missed: number;
  /** Empty if the graph is too large to draw. */
  steps: Step[];
}

/** What changes when tests are added. A node is named after the first position in it. */
interface Step {
  tests: number[];
  /** Positions, each with the node that it now belongs to. */
  moves?: [number, number][];
  added?: Edge[];
  removed?: Edge[];
  /** All the minimal nodes, if they changed. */
  minimal?: number[];
}

type Edge = [number, number];

interface Localization {
  failing: number[];
  /** How many separate causes the failures seem to have. */
  causes: number;
  methods: Method[];
  fixes: Fix[];
  /** Sentences that rankings refer to, each stored once. */
  evidence: string[];
}

interface Method {
  name: string;
  about: string;
  /** Whether the run holds every cell that the method needs. */
  settled: boolean;
  ranking: Suspect[];
}

interface Suspect {
  file: number;
  line: number;
  score: number;
  /** Shared by lines that tie. */
  rank: number;
  tied: boolean;
  /** From 0 to 1. */
  heat: number;
  evidence: number[];
}

interface Fix {
  mutant: number;
  whole: boolean;
  effect: string;
}

/** One screen. It is built once, and told of every route that leads to it. */
interface View {
  element: HTMLElement;
  update(params: URLSearchParams): void;
}

type Child = Node | string | number | false | null | undefined | Child[];
type Params = Record<string, string | number | null | undefined>;
