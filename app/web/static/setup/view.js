// The ways to a plan: from a plant's files, as next month's, or as a copy with other rules.

import { failureOf } from "../plans/failure.js";
import { nameOf, pathOf } from "../plans/jobs.js";
import { JOBS, read } from "../shell/api.js";
import { el, fill, reveal } from "../shell/dom.js";
import { clearErrors, isValid } from "../shell/errors.js";
import { baselineFor } from "./baseline.js";
import { linkButton, note } from "./controls.js";
import { classCosts } from "./costs.js";
import { adapt, blankDraft, draftAfter, memoryOf, takeSettings } from "./draft.js";
import { planCard } from "./plan.js";
import { askPreview, recordsCard } from "./records.js";
import { draftAt, filesAt, keepDraft, keepFiles } from "./storage.js";
import { costsOf } from "./submission.js";

const USUAL_FROZEN_DAYS = 7;

/**
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 * @param {Draft} first the draft, unless this tab has one
 * @param {Pick<Setup, "kind" | "memory" | "earlier" | "last">} origin
 */
async function setUp(root, signal, first, origin) {
  const { kind, earlier } = origin;
  const place = `${kind} ${earlier?.job.id}`;
  const draft = draftAt(place) ?? first;
  const files = (await filesAt(place)) ?? { orders: [], register: [] };
  let isOver = false;
  /** @type {Setup} */
  const setup = {
    ...origin,
    draft,
    files,
    keep: () => isOver || keepDraft(place, draft),
    keepFiles: () => keepFiles(place, files),
  };
  const [plant, plan] = [el("section", { class: "card", hidden: true }), el("div")];

  function discard() {
    isOver = true;
    keepDraft(place);
    return keepFiles(place);
  }

  /** @type {(preview: Preview | null, isAskedFor?: boolean) => void} */
  function show(preview, isAskedFor) {
    // Figures from other answers must not stay on the page, where they could be taken for current.
    plant.hidden = true;
    fill(plan);
    if (!preview) return;
    const toOpen = [...adapt(draft, preview, earlier), ...(earlier?.job.error?.rules ?? [])];
    const costs = classCosts(
      draft,
      preview,
      (query) => askPreview(setup, query, costsOf(draft, earlier)),
      preview.files.length > 0,
    );
    fill(
      plant,
      el("h2", { tabindex: -1 }, preview.as_of ? "Classes and costs" : "Your assets"),
      costs,
    ).hidden = false;
    const form = planCard(setup, preview, {
      toOpen,
      explain: records.explain,
      isReady() {
        clearErrors(plant);
        clearErrors(records.form);
        return isValid(plant) && costs.areComplete();
      },
      takeOver(request) {
        takeSettings(draft, request, preview);
        show(preview);
        reveal(plan);
        setup.keep();
      },
      async accepted(job) {
        await discard();
        const base = kind === "copy" && earlier?.job.has_plan && (await baselineFor(job, earlier));
        const compared = base ? `?compare=${base}` : "";
        if (!signal.aborted) location.hash = `#/plans/${job.id}${compared}`;
      },
    });
    fill(plan, form);
    if (isAskedFor) reveal(kind === "copy" ? plan : plant);
  }

  const records = recordsCard(setup, show);
  const restart = linkButton("Start again", async () => {
    if (!confirm("Discard the files and all that you entered here?")) return;
    await discard();
    dispatchEvent(new HashChangeEvent("hashchange"));
  });
  const cards = kind === "copy" ? [plan, plant, records.form] : [records.form, plant, plan];
  root.append(
    el(
      "div",
      { class: "setup", oninput: setup.keep, onchange: setup.keep },
      cards,
      el("p", {}, restart),
    ),
  );
  records.read(false);
}

/** @param {string} id */
async function earlierPlan(id) {
  const path = pathOf(id);
  /** @type {[Api<"Job">, Fields]} */
  const [job, request] = await Promise.all([read(path), read(`${path}/request?orders=false`)]);
  const link = el("a", { href: `#/plans/${job.id}` }, nameOf(job));
  return { earlier: { job, request }, memory: memoryOf(job), link };
}

/** @type {View} */
export async function newPlan(root, { signal }) {
  root.append(el("h1", {}, "New plan"));
  // This also settles the key, on which the draft depends.
  /** @type {Api<"JobPage">} */
  const { items } = await read(`${JOBS}?limit=30`);
  const last = items.find((job) => job.has_plan);
  const memory = memoryOf(items.find((job) => job.layouts));
  await setUp(root, signal, blankDraft(), { kind: "new", memory, last });
}

/** @type {View} */
export async function nextPlan(root, { parts: [id = ""], signal }) {
  root.append(el("h1", {}, "Next month's plan"));
  const { link, ...origin } = await earlierPlan(id);
  const { frozen_days, change_cost } = origin.earlier.request;
  const own = {
    frozen_days: frozen_days || USUAL_FROZEN_DAYS,
    change_cost: change_cost || undefined,
  };
  root.append(
    note(
      "It follows ",
      link,
      origin.earlier.request.history
        ? ", with its orders, its rules, and the work that you moved or marked as done. Add the new export."
        : ", with its assets and its rules. It has no orders, so only the jobs that you marked there count as done, " +
            "unless a new register gives each asset's last service.",
    ),
  );
  await setUp(root, signal, draftAfter(origin.earlier.request, own), { kind: "next", ...origin });
}

/** @type {View} */
export async function copyPlan(root, { parts: [id = ""], signal }) {
  root.append(el("h1", {}, "Copy a plan"));
  const { link, ...origin } = await earlierPlan(id);
  const { job, request } = origin.earlier;
  const name = `Copy of ${nameOf(job)}`.slice(0, 200);
  const own = { name, start_date: job.start_date, frozen_days: 0, change_cost: 0 };
  const aim = job.has_plan
    ? ". Change a rule, such as a crew's hours, to see what that change alone would save."
    : ". Change what stood in its way.";
  root.append(
    note("It has the records and rules of ", link, aim),
    job.error ? failureOf(job.error) : "",
  );
  await setUp(root, signal, draftAfter(request, own), { kind: "copy", ...origin });
}
