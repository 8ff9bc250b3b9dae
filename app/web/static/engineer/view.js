// The list of an engineer's questions, and the page of each.

import { el, fill } from "../shell/dom.js";
import { questionPage } from "./page.js";
import { GROUPS, questionNamed } from "./questions/all.js";

const SCHEDULE = {
  title: "When should a whole fleet be served?",
  about: "A plan by date, with crews, long jobs, standby pairs, shutdowns and budgets.",
};

/** @type {(href: string, question: typeof SCHEDULE) => Child} */
const entry = (href, { title, about }) =>
  el("li", {}, el("a", { href }, title), el("small", {}, about));

/** @type {View} */
export async function engineering(root, { parts: [name], signal }) {
  root.className = "engineering";
  const question = questionNamed(name);
  if (question) return questionPage(root, question, signal);
  if (name) throw { detail: "There is no such question. Choose Engineering above." };
  const groups = Object.entries(GROUPS).map(([heading, questions], index) =>
    el(
      "section",
      { class: "card" },
      el("h2", {}, heading),
      el(
        "ul",
        {},
        questions.map((each) => entry(`#/engineer/${each.name}`, each)),
        index === 1 && entry("#/new", SCHEDULE),
      ),
    ),
  );
  fill(
    root,
    el("h1", {}, "Engineering"),
    el(
      "p",
      {},
      "Each question has a worked example. Start from your records, and pass the fit on to a decision.",
    ),
    el("div", { class: "catalogue" }, groups),
  );
}
