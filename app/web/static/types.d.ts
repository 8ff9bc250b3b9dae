// Types that all of the page's scripts know. `make lint` generates the API's from docs/openapi.json.

type Api<Name extends keyof Schemas> = Schemas[Name];
type Schemas = import("../../../node_modules/.cache/openapi.d.ts").components["schemas"];

/** What a failed call throws: the API's problem, or at least a `detail`. */
type Problem = Partial<Api<"ProblemDetails">> & {
  detail: string;
  /** Of an upload. */
  questions?: Question[];
  sheets?: string[];
};

/** Where the address points. `signal` aborts when the user goes elsewhere. */
type Place = { parts: string[]; query: URLSearchParams; signal: AbortSignal };

/** Draws into `root`, with one `h1`. A problem that it throws is shown there. */
type View = (root: HTMLElement, place: Place) => Promise<void>;

type Child = Node | string | number | false | null | undefined | Child[];
