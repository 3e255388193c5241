// The page's two languages. The server's texts arrive as {en, zh}.

export let lang = localStorage.getItem("lang") ?? (navigator.language.startsWith("zh") ? "zh" : "en");

export function switchLanguage() {
  lang = lang === "zh" ? "en" : "zh";
  localStorage.setItem("lang", lang);
}

export const t = (en, zh) => (lang === "zh" ? zh : en);

export const say = (text) => text?.[lang] ?? text ?? "";
