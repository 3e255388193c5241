// Requests to the station.

import { h } from "./dom.js";
import { say, t } from "./language.js";

/** What the station says of itself: its folder, kinds and limits. Filled in once, at the start. */
export const station = {};

/** The station would not do it, and says why. Any other failure may pass if it is tried again. */
export class Refusal extends Error {}

export const url = (path, query = {}) => `/api/${path}?${new URLSearchParams(query)}`;

export const link = (screen, query) => `#/${screen}${query ? `?${new URLSearchParams(query)}` : ""}`;

export async function ask(method, path, query, body) {
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(url(path, query), { method, body: sent }).catch(() => {
    throw new Error(t("The station does not answer. Is it still running?", "工作站没有响应，请确认它仍在运行。"));
  });
  if (response.ok) return response.json();
  const isJson = response.headers.get("Content-Type") === "application/json";
  const message = isJson ? say((await response.json()).refusal) : await response.text();
  throw [400, 413].includes(response.status) ? new Refusal(message) : new Error(message);
}

const forms = {};
export async function formOf(kind) {
  return (forms[kind] ??= await ask("GET", "form", { kind }));
}

export const kindOf = (kind) => station.kinds.find((own) => own.kind === kind) ?? { title: "—" };

/** Before anything is sent, or a job is made for it. */
export function checkUpload(file, holds = "any") {
  const { limit_mb: limit, [holds]: endings } = station.uploads;
  if (file.size > limit * 2 ** 20) {
    throw new Refusal(t(`${file.name} is over the limit of ${limit} MB.`, `${file.name} 超过 ${limit} MB 的上限。`));
  }
  if (!endings.some((ending) => file.name.toLowerCase().endsWith(ending))) {
    const known = endings.join(" ");
    throw new Refusal(t(`${file.name} is not one of ${known}`, `不接受 ${file.name}。可用的类型：${known}`));
  }
}

/** Resolves to the names that the files have in the job, in natural order. */
export async function upload(job, files) {
  const ordered = [...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  ordered.forEach((file) => checkUpload(file));
  const names = [];
  document.body.classList.add("busy");
  try {
    for (const file of ordered) names.push((await ask("POST", "file", { job, name: file.name }, file)).name);
  } finally {
    document.body.classList.remove("busy");
  }
  return names;
}

export function chooseFiles(holds, multiple, then) {
  // A phone offers its camera for image/*.
  const accept = (holds === "picture" ? ["image/*", ...station.uploads.picture] : station.uploads.any).join();
  const input = h("input", { type: "file", accept, multiple, onchange: () => then([...input.files]) });
  input.click();
}
