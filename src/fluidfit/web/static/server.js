// Asking the server, with the progress of a long task and the means to cancel it.

import { byId } from "./dom.js";

const GONE = "The workbench has stopped. Start it again with: fluidfit workbench";
const running = new Map(); // the time at which each job began
const randomName = () => crypto.randomUUID().replaceAll("-", "");

export async function ask(address, options) {
  try {
    const response = await fetch(address, options);
    return response.status === 403 ? { error: GONE } : await response.json();
  } catch {
    return { error: GONE };
  }
}

// The answer has `error` or `cancelled` if there is no result.
export async function task(name, args = {}, words = "Working") {
  const job = randomName();
  running.set(job, { start: performance.now(), words, name });
  const answer = await ask(`task/${job}`, { method: "POST", body: JSON.stringify({ task: name, arguments: args }) });
  running.delete(job);
  if (!running.size) byId("busy").hidden = true;
  return answer;
}

// A new worker takes seconds to start. So a job that has only just begun is left to finish.
export function cancel(olderThan = 0) {
  for (const [job, { start, name }] of running) {
    if (name !== "catalogue" && performance.now() - start >= olderThan) ask(`cancel/${job}`, { method: "POST", keepalive: true });
  }
}

export async function upload(files) {
  const [batch, paths] = [randomName().slice(0, 12), []];
  for (const file of files) {
    const answer = await ask(`upload/${batch}?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
    if (answer.error) return answer;
    paths.push(answer.path);
  }
  return { paths };
}

async function showProgress() {
  const [job, { start, words } = {}] = [...running].at(-1) ?? [];
  if (!job || performance.now() - start < 400) return;
  const progress = await ask(`progress/${job}`);
  if (!running.has(job)) return;
  const [loop, done, total] = Array.isArray(progress) ? progress : [];
  const isCounted = done < total;
  byId("busy-text").textContent = isCounted ? `${loop}: ${done} of ${total}` : `${words}…`;
  if (isCounted) Object.assign(byId("progress"), { max: total, value: done });
  else byId("progress").removeAttribute("value");
  byId("busy").hidden = false;
}

setInterval(showProgress, 300);
byId("cancel").onclick = () => cancel();
addEventListener("pagehide", () => cancel(2000));
