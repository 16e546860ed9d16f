"use strict";
// The server holds the state and renders every panel. This only sends changes, and shows the newest view.
const token = new URLSearchParams(location.search).get("token");
const address = (path, query = {}) => `${path}?${new URLSearchParams({ token, ...query })}`;
const byId = (id) => document.getElementById(id);
const shown = {};
const queue = [];
let seen = -1, sending = false, fieldKeys = "", lastView = null;

// Changes go one at a time, in order. A slider's newer value takes the place of its unsent one.
async function send(path, query, body, key) {
  const waiting = key ? queue.findIndex((item) => item.key === key) : -1;
  queue.splice(waiting < 0 ? queue.length : waiting, waiting < 0 ? 0 : 1, { path, query, body, key });
  if (sending) return;
  sending = true;
  while (queue.length) {
    const next = queue.shift();
    await fetch(address(next.path, next.query), { method: "POST", body: next.body }).catch(lost);
  }
  sending = false;
  if (lastView) showSettings(lastView);
}

function change(action, name = "", value = "") {
  const key = ["set", "find"].includes(action) ? `${action} ${name}` : "";
  send("/change", {}, JSON.stringify({ do: action, name, value }), key);
}

function upload(file, role) {
  if (!file) return;
  if (file.size <= document.body.dataset.largest) return send("/upload", { role, name: file.name }, file);
  const notice = Object.assign(document.createElement("div"), { className: "error" });
  notice.textContent = `Error: ${file.name} is larger than ${document.body.dataset.largest / 1e6} MB, which is the page's limit`;
  byId("notice").replaceChildren(notice);
  shown.notice = null;
}

function lost() {
  byId("status").textContent = "selmaint is not answering. Is it still running?";
}

function showSettings(view) {
  const keys = JSON.stringify([view.title, view.settings.map((field) => field.label)]);
  const fresh = keys !== fieldKeys, focused = document.activeElement.id;
  if (fresh) byId("settings").replaceChildren(...view.settings.map(() => byId("field").content.cloneNode(true)));
  fieldKeys = keys;
  view.settings.forEach((field, place) => {
    const [label, text, slider] = byId("settings").children[place].children;
    if (fresh) {
      label.textContent = field.label;
      label.htmlFor = text.id = `set-${field.key.replace(/\s/g, "-")}`;
      slider.id = `slide-${text.id}`;
      slider.setAttribute("aria-label", `${field.label}, slider`);
      text.dataset.key = slider.dataset.key = field.key;
    }
    // What someone is typing or sliding is theirs, and a slider keeps its range until the value leaves it.
    if (!fresh && (sending || view.stale || text.dataset.typing || document.activeElement === slider)) return;
    if (fresh || Number(field.text) >= slider.max) Object.assign(slider, { min: field.least, max: field.most, step: field.step });
    text.value = field.text;
    slider.value = field.text || (field.key === "budget" || field.key === "break" ? field.most : field.least);
  });
  if (fresh && focused) byId(focused)?.focus();
}

function showPanel(name, html) {
  if (shown[name] === html) return;
  const panel = byId(name), active = document.activeElement, inside = panel.contains(active);
  const scrolls = [...panel.querySelectorAll(".scroll[id]")].map((box) => [box.id, box.scrollTop]);
  const open = panel.querySelector("details")?.open;
  shown[name] = html;
  panel.innerHTML = html.trim();
  if (open) panel.querySelector("details")?.setAttribute("open", "");
  for (const [id, top] of scrolls) if (byId(id)) byId(id).scrollTop = top;
  const again = inside && byId(active.id);
  if (!again) return;
  if (active.id === "find") again.replaceWith(active);
  byId(active.id).focus({ preventScroll: true });
}

function show(view) {
  lastView = view;
  byId("title").textContent = view.title;
  byId("status").textContent = view.busy ? "Searching…" : "";
  byId("side").hidden = !view.settings.length;
  document.body.classList.toggle("stale", view.stale);
  document.body.dataset.busy = view.busy;
  for (const [name, html] of Object.entries(view.panels)) showPanel(name, html);
  showSettings(view);
}

async function listen() {
  for (;;) {
    try {
      const response = await fetch(address("/view", { seen }));
      if (response.status === 204) continue;
      const view = await response.json();
      if (view.revision > seen) {
        seen = view.revision;
        show(view);
      }
    } catch {
      lost();
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
}

async function download(name) {
  byId("status").textContent = "Preparing the download…";
  const response = await fetch(address(`/download/${name}`)).catch(lost);
  if (!response) return;
  byId("status").textContent = "";
  if (!response.ok) return;
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

document.addEventListener("click", ({ target }) => {
  if (target.tagName !== "BUTTON") return;
  if (target.dataset.download) download(target.dataset.download);
  else if (target.dataset.do) change(target.dataset.do, target.dataset.name, target.dataset.value);
});
document.addEventListener("input", ({ target }) => {
  if (target.type === "range") {
    target.previousElementSibling.value = target.value;
    change("set", target.dataset.key, target.value);
  } else if (target.dataset.key) target.dataset.typing = "yes";
  else if (target.id === "find") change("find", "", target.value);
});
document.addEventListener("change", ({ target }) => {
  const { key, role, name, do: action } = target.dataset;
  if (role) {
    upload(target.files[0], role);
    target.value = "";
  } else if (key && target.type === "text") {
    delete target.dataset.typing;
    change("set", key, target.value);
  } else if (action === "column") {
    const row = target.closest("tr"), meaning = row.querySelector("select").value, unit = row.querySelector("input").value;
    change(action, row.dataset.column, unit && target.tagName === "INPUT" ? `${meaning} (${unit})` : meaning);
  } else if (action && action !== "find") {
    shown.parts = null; // so that a refused change is undone
    change(action, name, target.type === "checkbox" ? (target.checked ? "yes" : "") : target.value);
  }
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  const fields = new FormData(event.target);
  change(event.target.dataset.do, fields.get("name"), fields.get("value"));
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  upload(event.dataTransfer.files[0], "parts");
});
listen();
