// The page that settles conflicts. The server holds the choices and writes all HTML that has a
// document's text in it; this script sends orders, and keeps the outline and the editor.

/**
 * @typedef {[depth: number, name: string, label: string, index: number | null]} Row
 * @typedef {{ name: string, key?: string, texts?: string[], page?: number }} Action
 * @typedef {object} Reply
 * @property {number} revision
 * @property {string} file
 * @property {[number, number]} position
 * @property {string} states
 * @property {number} case
 * @property {boolean} canSave
 * @property {boolean} canReview
 * @property {boolean} isSaved
 * @property {boolean} isOver
 * @property {string} message
 * @property {boolean} isRefusal
 * @property {Row[] | null} outline
 * @property {string | null} main
 * @property {string | null} result
 */

const ROW_HEIGHT = 28;
const PREVIEW_DELAY = 120;

/** @type {Record<string, string>} */
const KEYS = {
  e: "edit",
  f: "finish",
  j: "next",
  k: "previous",
  n: "narrow",
  q: "quit",
  r: "toggle-review",
  s: "skip",
  u: "undo",
  v: "source",
  w: "widen",
  x: "reopen",
  "?": "help",
};

/** @type {Reply | undefined} */
let state;
/** @type {Row[]} */
let rows = [];
let isReviewing = false;
/** The result as the server sent it, to put back after a glance at another choice. */
let standingResult = "";
/** Texts that were typed and not used, by revision and case. @type {Map<string, string[]>} */
const drafts = new Map();
let queue = Promise.resolve();
let previewTimer = 0;

/** @param {string} id */
function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

const textAreas = () => [...document.querySelectorAll("textarea")];
const typedTexts = () => textAreas().map((area) => area.value);
const draftName = () => `${state?.revision} ${state?.case}`;
const isEditing = () => document.getElementById("editor")?.hidden === false;

/**
 * Runs steps one after the other, so that a quick second key acts on what the first led to.
 * @param {() => unknown} step
 */
function enqueue(step) {
  queue = queue.then(step).then(
    () => {},
    () => say("pleach no longer answers; what was not saved is lost", true),
  );
}

/**
 * @param {Action} action
 * @returns {Promise<Reply>}
 */
async function send(action, index = state?.case ?? 0) {
  const body = JSON.stringify({ revision: state?.revision ?? 0, case: index, action });
  return (await fetch("order", { method: "POST", body })).json();
}

/** @param {Action} action */
async function order(action, index = state?.case ?? 0) {
  const reply = await send(action, index);
  if (reply.isRefusal && action.name === "type" && !reply.outline) return showFault(reply.message);
  const staysPut = action.name === "save" && !reply.outline;
  isReviewing = staysPut ? isReviewing : action.name === "review" && !reply.outline;
  show(staysPut ? { ...reply, main: null } : reply);
}

/** @param {Reply} reply */
function show(reply) {
  state = reply;
  rows = reply.outline ?? rows;
  const [number, files] = reply.position;
  const total = reply.states.length;
  const settled = reply.states.replaceAll("o", "").length;
  document.title = `${reply.file} · Pleach`;
  element("file").textContent = files > 1 ? `${reply.file} (${number} of ${files})` : reply.file;
  element("count").textContent = `${settled} of ${total} settled`;
  element("progress").setAttribute("value", String(total ? settled / total : 1));
  element("save").hidden = !reply.canSave;
  element("review").hidden = !reply.canReview;
  element("review").ariaPressed = String(isReviewing);
  element("quit").hidden = number === files;
  element("finish").textContent = number < files ? "Save and go on" : "Save and finish";
  if (reply.main !== null) {
    const main = element("main");
    main.innerHTML = reply.main;
    main.scrollTop = 0;
    main.focus();
    standingResult = document.getElementById("result")?.innerHTML ?? "";
    main.querySelectorAll(".passage").forEach(revealChange);
  }
  const isComplete = settled === total && !reply.isSaved;
  say(
    reply.message || (isComplete ? "every conflict is settled; f saves them" : ""),
    reply.isRefusal,
  );
  revealCurrentRow();
  drawRows();
}

/**
 * Scrolls a long passage to its first change.
 * @param {Element} passage
 */
function revealChange(passage) {
  const change = passage.querySelector("ins, del, .absent");
  if (!change || passage.scrollHeight <= passage.clientHeight) return;
  passage.scrollTop = change.getBoundingClientRect().top - passage.getBoundingClientRect().top - 60;
}

/**
 * @param {string} message
 * @param {boolean} isRefusal
 */
function say(message, isRefusal) {
  element("message").textContent = isRefusal ? `⚠ ${message}` : message;
  element("message").classList.toggle("refusal", isRefusal);
}

/** @param {string} message */
function showFault(message) {
  element("fault").textContent = message && `⚠ ${message}`;
}

function revealCurrentRow() {
  const outline = element("outline");
  const top = rows.findIndex((row) => row[3] === state?.case) * ROW_HEIGHT;
  element("rows").style.height = `${rows.length * ROW_HEIGHT}px`;
  if (top < outline.scrollTop || top + 2 * ROW_HEIGHT > outline.scrollTop + outline.clientHeight) {
    outline.scrollTop = top - outline.clientHeight / 2;
  }
}

/** Makes the rows of the outline that are in sight. */
function drawRows() {
  const outline = element("outline");
  const first = Math.max(0, Math.floor(outline.scrollTop / ROW_HEIGHT) - 4);
  const visible = rows.slice(first, first + outline.clientHeight / ROW_HEIGHT + 9);
  element("rows").replaceChildren(...visible.map((row, offset) => makeRow(row, first + offset)));
}

/**
 * @param {Row} row
 * @param {number} place
 */
function makeRow([depth, name, label, index], place) {
  const row = document.createElement(index === null ? "div" : "button");
  row.className = "row";
  row.style.top = `${place * ROW_HEIGHT}px`;
  row.style.setProperty("--depth", String(depth));
  row.title = `${name} ${label}`;
  if (index !== null) {
    const isOpen = state?.states[index] === "o";
    const sign = row.appendChild(document.createElement("b"));
    sign.textContent = isOpen ? "○" : "✓";
    sign.className = isOpen ? "open" : "settled";
    row.ariaLabel = `Conflict ${index + 1}, ${sign.className}: ${row.title}`;
    row.ariaCurrent = String(index === state?.case && !isReviewing);
    // The keys j and k go through the rows, so the tab key need not.
    row.tabIndex = -1;
    Object.assign(row.dataset, { command: "show", value: String(index) });
  }
  row.appendChild(document.createElement("small")).textContent = name;
  row.append(label);
  return row;
}

function openEditor() {
  const editor = document.getElementById("editor");
  if (!editor) return;
  const draft = drafts.get(draftName());
  for (const [place, area] of textAreas().entries()) area.value = draft?.[place] ?? area.value;
  editor.hidden = false;
  textAreas()[0]?.focus();
  enqueue(preview);
}

function closeEditor() {
  element("editor").hidden = true;
  element("result").innerHTML = standingResult;
  element("main").focus();
}

async function preview() {
  if (!isEditing()) return;
  const reply = await send({ name: "preview", texts: typedTexts() });
  if (!isEditing()) return;
  if (reply.result !== null) element("result").innerHTML = reply.result;
  showFault(reply.message);
}

/**
 * Shows what the choice under the pointer or the focus would give.
 * @param {Event} event
 */
function glance(event) {
  const result = document.getElementById("result");
  if (!result || isEditing() || !(event.target instanceof Element)) return;
  const button = event.target.closest("[data-command=take]");
  const key = button?.getAttribute("data-value") ?? "";
  if ((result.dataset.key ?? "") === key) return;
  result.dataset.key = key;
  result.innerHTML = document.querySelector(`[data-preview="${key}"]`)?.innerHTML ?? standingResult;
}

/** @param {"finish" | "quit"} name */
async function finish(name) {
  const reply = await send({ name });
  if (!reply.isOver && reply.outline) return show(reply);
  state = { ...reply, isSaved: true };
  if (!reply.isOver) {
    // The server is gone if no later file had anything to ask.
    const next = await send({ name: "start" }).catch(() => undefined);
    isReviewing = false;
    if (next) return show({ ...next, message: `${reply.file}: ${reply.message}` });
  }
  const heading = document.createElement("h1");
  const text = document.createElement("p");
  heading.textContent = reply.isRefusal ? "Not saved" : "Done";
  text.textContent = `${reply.file}: ${reply.message}. You can close this page.`;
  document.body.className = "ended";
  document.body.replaceChildren(heading, text);
  state = undefined;
}

/**
 * @param {string} command
 * @param {string} value
 * @param {boolean} isForKind
 */
function perform(command, value, isForKind) {
  if (!state) return undefined;
  const count = state.states.length;
  switch (command) {
    case "take": {
      if (isReviewing) return undefined;
      const isMany = isForKind || document.querySelector("#for-kind:checked");
      return order({ name: isMany ? "take-for-kind" : "take", key: value });
    }
    case "show":
      return order({ name: "show" }, Number(value));
    case "next":
    case "previous":
      return order(
        { name: "show" },
        (state.case + (command === "next" ? 1 : count - 1)) % count || 0,
      );
    case "review":
      return order({ name: "review", page: Number(value) });
    case "toggle-review":
      return state.canReview && order(isReviewing ? { name: "show" } : { name: "review", page: 0 });
    case "edit":
      return openEditor();
    case "cancel":
      return isEditing() && closeEditor();
    case "type":
      return isEditing() && order({ name: "type", texts: typedTexts() });
    case "source":
      return element("source").click();
    case "help":
      return document.querySelector("dialog")?.showModal();
    case "save":
      return state.canSave && order({ name: "save" });
    case "finish":
    case "quit":
      return finish(command);
    default:
      return order({ name: command });
  }
}

/**
 * The command of a key, and its value.
 * @param {KeyboardEvent} event
 * @returns {[string, string?] | undefined}
 */
function commandOf({ key, ctrlKey, metaKey, altKey, target }) {
  if (ctrlKey || metaKey) return key === "s" ? ["save"] : key === "Enter" ? ["type"] : undefined;
  if (key === "Escape") return ["cancel"];
  if (altKey || target instanceof HTMLTextAreaElement) return undefined;
  if (/^[otba3-9]$/i.test(key)) return ["take", key.toLowerCase()];
  const command = KEYS[key];
  return command ? [command] : undefined;
}

document.addEventListener("keydown", (event) => {
  const [command, value = ""] = document.querySelector("dialog[open]")
    ? []
    : (commandOf(event) ?? []);
  if (!command) return;
  event.preventDefault();
  enqueue(() => perform(command, value, event.shiftKey && /^[a-z]$/i.test(event.key)));
});

document.addEventListener("click", (event) => {
  const button = event.target instanceof Element && event.target.closest("[data-command]");
  if (!(button instanceof HTMLElement)) return;
  const { command = "", value = "" } = button.dataset;
  enqueue(() => perform(command, value, event.shiftKey));
});

document.addEventListener("input", (event) => {
  if (!(event.target instanceof HTMLTextAreaElement)) return;
  drafts.set(draftName(), typedTexts());
  clearTimeout(previewTimer);
  previewTimer = setTimeout(() => enqueue(preview), PREVIEW_DELAY);
});

document.addEventListener("pointermove", glance);
document.addEventListener("focusin", glance);
element("outline").addEventListener("scroll", drawRows);
addEventListener("resize", () => state && drawRows());
addEventListener("beforeunload", (event) => state?.isSaved === false && event.preventDefault());

enqueue(() => order({ name: "start" }));
