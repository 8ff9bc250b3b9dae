// What the views that set up a plan share.

/** Part of a request, as the forms edit it. A field that is empty is absent. */
type Fields = Record<string, any>;

/** The two kinds of file. Each has answers of its own. */
type Role = "orders" | "register";

/** One entry of `questions`, in the refusal of an upload. */
type Question = {
  field: string;
  cause?: string;
  choices: Choice[];
  sort_into?: string[];
  file?: string;
  value?: string;
};
type Choice = { value: string; label?: string; count?: number; kind?: string; isNew?: boolean };

/** One asset's own rules, as they were given and as they are now. */
type Exception = { id: string; was: Fields; now: Fields };

/** All that the user has typed and chosen, apart from the files. */
type Draft = {
  answers: Record<Role, Fields>;
  /** The answers that came from an earlier plan, and the headings for which they were given. */
  recalled: Partial<Record<Role, { fields: string[]; headings: string[]; sheet?: unknown }>>;
  asked: (Question & { role: Role })[];
  settings: Fields;
  /** By class, the costs that replace the orders' own. */
  costs: Fields[];
  exceptions: Exception[];
  /** Exceptions of the earlier plan that were removed. */
  lifted: Exception[];
  suggestedStart?: string;
  hasTakenSheets?: boolean;
};

type Files = Record<Role, File[]>;

/** How a plan's files were read, for the next ones. */
type Memory = Partial<Record<Role, Api<"FileLayout"> | null>>;

/** The plan that a new one starts from. */
type Earlier = { job: Api<"Job">; request: Fields };

type Preview = Api<"SchedulePreview">;

/** What the steps of one view share. `last` is the plan whose settings a new one may take. */
type Setup = {
  kind: "new" | "next" | "copy";
  draft: Draft;
  files: Files;
  memory: Memory;
  earlier?: Earlier;
  last?: Api<"Job">;
  keep: () => unknown;
  keepFiles: () => Promise<unknown>;
};
