// Where a job stands: its verdict, what to do next, and its documents.

import { url } from "./api.js";
import { h, icon, put, redrawing, verdictWord } from "./dom.js";
import { say, t } from "./language.js";

/** Call `draw` now and whenever the job's state changes, for as long as the screen is up. */
export function watch(draft, signal, draw) {
  draft.addEventListener("state", draw, { signal });
  draw();
}

/** Call `draw` for each new result, and grey the element while that result is out of date. */
export function resultBox(draft, signal, selector, draw) {
  const element = h(selector);
  let shown;
  watch(draft, signal, () => {
    if (draft.result !== shown) put(element, draft.result && draw(draft.result));
    shown = draft.result;
    element.classList.toggle("outdated", !draft.current);
  });
  return element;
}

/** A verdict is shown only while it answers to what is entered. */
export function verdictBox(draft, signal, verdictOf, scopeOf) {
  const element = h("div", { role: "status" });
  const update = redrawing(element, ({ verdict, words, scope, simulated }) =>
    h(
      `div.verdict.${verdict}`,
      verdict === "working" ? h("span.spinner") : icon(verdict),
      h("div", h("strong", words), simulated && h("span.simulated", t("Simulated", "模拟数据")), h("p", scope)),
    ),
  );
  watch(draft, signal, () => update(standing(draft, verdictOf, scopeOf)));
  return element;
}

function standing({ state, result, current }, verdictOf, scopeOf) {
  if (current) {
    const verdict = verdictOf(result);
    return { verdict, words: verdictWord(verdict), scope: scopeOf(result), simulated: result.simulated };
  }
  if (state.running) {
    return { verdict: "working", words: t("Measuring…", "正在测量…"), scope: t("You can go on meanwhile.", "其间可以继续操作。") };
  }
  const scope = state.faults.length
    ? t("An entry needs attention first.", "请先处理有问题的内容。")
    : t("The entries have changed.", "填写的内容有变动。");
  return { verdict: "unchecked", words: verdictWord("unchecked"), scope };
}

export function adviceList({ result, current }) {
  const texts = current ? [...result.objections, ...result.parts.flatMap((part) => part.advice)].map(say) : [];
  // What is only not recorded yet is listed as missing, and a condition at fault is given once.
  const unrecorded = /^(Not recorded|未记录)/;
  return [...new Set(texts)].filter((text) => !unrecorded.test(text));
}

export function saveState(draft, signal) {
  const element = h("p.saved");
  watch(draft, signal, () => {
    const kept = t("What you enter is kept in this browser meanwhile.", "其间填写的内容暂存在浏览器中。");
    const usual = draft.pending.length ? t("Saving…", "正在保存…") : t("Saved", "已保存");
    element.textContent = draft.offline ? `${draft.offline} ${kept}` : usual;
    element.classList.toggle("offline", Boolean(draft.offline));
  });
  return element;
}

export function documentSets(job, sets) {
  const names = {
    "certificate.pdf": t("Certificate", "证书"),
    "notice.pdf": t("Notice of failure", "检定结果通知书"),
    "record.pdf": t("Record", "原始记录"),
  };
  const download = (set, file, current) => {
    const href = url("document", { job, name: `${set}/${file}` });
    return h(current && file !== "record.pdf" ? "a.button.primary" : "a.button", { href, download: true }, icon("download"), names[file]);
  };
  return sets.map(({ set, files, time, current }) =>
    h(
      current ? "div.documents" : "div.documents.earlier",
      h("p.hint", `${set} · ${time}`, !current && t(" · from earlier entries", " · 依据修改前的内容")),
      h("div.actions", files.map((file) => download(set, file, current))),
    ),
  );
}
