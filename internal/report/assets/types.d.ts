// The page's data, as internal/report and internal/ui write it; their Go types say what each field means.
// The scripts share one scope, because report.go joins them into one module.

interface Site { name: string; x: number; y: number; state: string; located: boolean }
interface Arc { link: number; from: number; to: number }

interface Link {
  name: string;
  capacity: number;
  delay: number;
  state: string;
  cause?: string;
  drift?: string;
  colors?: string[];
  srlgs?: number[];
}

interface NetworkData {
  admission?: string;
  algorithm?: string;
  shape: string;
  inferred?: boolean;
  nodes: Site[];
  links: Link[];
  arcs: Arc[];
}

interface Leg { role: string; arcs: number[]; bandwidth: number; delay: number; nodes?: string[] }
interface Ends { ingress: string; egress: string }

interface Lsp {
  key: string;
  spec: Ends & Record<string, unknown>;
  asked: number;
  held: number;
  reason: string;
  message?: string;
  draining?: string;
  class?: string;
  algorithm?: string;
  lastMove?: string;
  router?: { reason: string; fault?: string; color?: number };
  legs?: Leg[];
}

interface TrafficClass extends Ends { profile: string; name: string; demand: number; allocated: number | null }

interface TimelineEvent {
  id: number;
  time: string;
  group: string;
  what: string;
  kind: "lsp" | "link" | "node" | "topology";
  name: string;
  detail?: string;
  before?: Leg[];
  after?: Leg[];
}

interface Update {
  topology: string;
  origin: string;
  alerts?: string[];
  notes?: string[];
  network?: NetworkData;
  classes?: TrafficClass[];
  whole?: boolean;
  requests?: Lsp[];
  removed?: string[];
  topologies?: string[];
  live?: boolean;
  loading?: boolean;
  fault?: string;
  partial?: string[];
  events?: TimelineEvent[];
}

interface Explanation { paragraphs: { text: string; rows?: string[][] }[]; cut?: string[] }
interface Change { kinds: string[]; before?: Leg[]; after: Lsp }

interface Optimization {
  objective: string;
  before: number;
  after: number;
  limit: number;
  gap: number;
  timedOut?: boolean;
  moves: number;
  maxMoves: number;
  steps: { namespace: string; name: string }[];
}

interface Outcome {
  network: NetworkData;
  before: number[];
  after: number[];
  changes: Change[];
  notes?: string[];
  request?: Lsp;
  explanation?: Explanation;
  manifest?: string;
  optimization?: Optimization;
}

// The page's own types.

/** What an element may hold. Strings become text, and false and undefined are left out. */
type Content = Node | string | false | undefined;

interface Point { x: number; y: number }
interface Box extends Point { width: number; height: number }
/** A node is drawn at its place times scale, plus x and y. */
interface View extends Point { scale: number }

interface Choice { kind: "lsp" | "class" | "link" | "node"; name: string }

/** What the map picks out. */
interface Emphasis {
  /** A leg is drawn as its role says, and "former" is a path that was left. */
  legs?: Pick<Leg, "role" | "arcs">[];
  links?: number[];
  cut?: number[];
  ends?: number[];
  /** Set to leave the links' colours in full view. It says, for the legend, why the picked links glow. */
  gentle?: string;
}

interface Column<Row> {
  title: string;
  /** What it is sorted by, and shown unless there is show. */
  value: (row: Row) => string | number;
  show?: (row: Row) => Content;
  number?: boolean;
}

interface Listing<Row> {
  columns: Column<Row>[];
  key: (row: Row) => string;
  choice: (row: Row) => Choice | undefined;
  /** Further parts of the address that a click on the row sets. */
  also?: (row: Row) => Record<string, string>;
}

/** A listing that has a tab. */
interface Tab<Row> extends Listing<Row> {
  title: string;
  rows: () => Row[];
  /** Makes the test of whether a row holds a word, which is folded. */
  matcher: (word: string) => (row: Row) => boolean;
  filters: Record<string, (row: Row) => boolean>;
  count?: (rows: Row[]) => number;
}

interface Details { title: string; content: Content[]; highlight: Emphasis }

/** Something to try: its form, the question that the form amounts to, and how to show the answer. */
interface Trial {
  title: string;
  form: () => Content[];
  /** It is undefined until the form says enough. */
  question: () => object | undefined;
  result: (outcome: Outcome) => Content[];
  highlight: (outcome: Outcome | undefined) => Emphasis;
  /** Takes a click on the map in place of the selection. */
  pick?: (choice: Choice) => void;
  /** Takes a drag from one node to another. */
  connect?: (from: string, to: string) => void;
}
