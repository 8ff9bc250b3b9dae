// Following something that changes, through any outage of the service.

import { read } from "./api.js";
import { fill } from "./dom.js";
import { errorText, problemOf } from "./errors.js";

const RETRY_MS = 5000;

/** @param {number} ms */
export const pause = (ms) => new Promise((over) => setTimeout(over, ms));

/**
 * Like `read`, but while the service is away it says so in `notice`, and tries again.
 * @param {string} path
 * @param {HTMLElement} notice
 * @param {AbortSignal} signal
 */
export async function readPatiently(path, notice, signal) {
  for (;;) {
    try {
      const answer = await read(path);
      fill(notice);
      return answer;
    } catch (thrown) {
      const { status = 503, detail } = problemOf(thrown);
      if (status < 500 || signal.aborted) throw thrown;
      if (!notice.firstChild) fill(notice, errorText(`${detail} This page keeps trying.`));
      await pause(RETRY_MS);
    }
  }
}
