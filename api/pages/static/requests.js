// What surrounds a request: confirmation, progress, refusals beside their fields, an expired login, and unsaved work.
"use strict";
const requests = (() => {
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const scopeOf = (element) => element.closest("form") ?? element.closest("article, main");
  const LOGOUT = "form[action='/logout']";
  const expired = document.getElementById("expired");
  // Each form that has unsaved work, with the number of its last edit.
  const unsaved = new Map();
  // What to do again after logging in, by the element that asked.
  const interrupted = new Map();
  let edits = 0;
  let editsOfRetry = null;
  let mayLeave = false;
  let serial = 0;
  let refusedAt = 0;

  function clearProblems(scope) {
    all(scope, ".problems, .problem").forEach((element) => element.remove());
    for (const field of all(scope, "[aria-invalid]")) {
      field.removeAttribute("aria-invalid");
      field.removeAttribute("aria-describedby");
    }
  }

  // The field that the path names; else the first one inside it; else the nearest one that holds it.
  function fieldAt(scope, place) {
    const fields = all(scope, "input[name]:not([type=hidden]), select[name], textarea[name]");
    const inside = (inner, outer) => inner.startsWith(outer + ".") || inner.startsWith(outer + "[");
    return (
      fields.find((field) => field.name === place || field.name === "_" + place) ??
      fields.find((field) => inside(field.name, place)) ??
      fields.find((field) => inside(place, field.name.replace("[]", "")))
    );
  }

  function placeProblems(scope, list) {
    for (const item of all(list, "li[data-place]")) {
      const field = item.dataset.place && fieldAt(scope, item.dataset.place);
      if (!field) continue;
      const remark = Object.assign(document.createElement("small"), {
        id: `problem-${serial++}`,
        className: "problem",
        textContent: item.querySelector("span").textContent,
      });
      (field.closest(".tick") ?? field).after(remark);
      field.setAttribute("aria-invalid", "true");
      field.setAttribute("aria-describedby", remark.id);
      for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
      item.remove();
    }
    if (!list.children.length) list.remove();
  }

  function refuse(source, html, { focus = true } = {}) {
    const scope = scopeOf(source);
    let list = new DOMParser().parseFromString(html, "text/html").querySelector(".problems");
    if (!list) {
      list = Object.assign(document.createElement("ul"), { className: "problems" });
      list.setAttribute("role", "alert");
      list.append(Object.assign(document.createElement("li"), { textContent: document.body.dataset.failure }));
    }
    refusedAt = performance.now();
    clearProblems(scope);
    scope.prepend(list);
    placeProblems(scope, list);
    if (!focus) return;
    scope.querySelector("[aria-invalid]")?.focus();
    if (list.isConnected) list.scrollIntoView({ block: "center" });
  }

  function askToLogIn(source, retry) {
    interrupted.set(source, retry);
    if (!expired.open) expired.showModal();
  }

  // The same values go to the same place in the same way. What was typed since is still unsaved afterwards.
  function repeat({ elt, verb, path, formData, target, editsSent }, { swapOverride }) {
    editsOfRetry = editsSent;
    htmx.ajax(verb, path, { source: elt, target, swap: swapOverride, values: formData });
    editsOfRetry = null;
  }

  function carryOn() {
    const retries = [...interrupted].filter(([source]) => source.isConnected);
    expired.close();
    interrupted.clear();
    expired.dispatchEvent(new Event("logged-in"));
    for (const [, retry] of retries) retry();
  }

  // What was given up with the dialog must not be sent at some later login.
  expired?.addEventListener("close", () => expired.open || interrupted.clear());

  const deliberate = (event) => ["submit", "click"].includes(event?.type);
  const buttonOf = (event) => event?.submitter ?? (event?.type === "click" ? event.target.closest("button") : null);

  document.addEventListener("htmx:configRequest", ({ detail }) => {
    detail.headers["X-CSRF-Token"] = document.querySelector("meta[name=csrf]").content;
  });

  document.addEventListener("htmx:confirm", (event) => {
    const { elt, triggeringEvent, issueRequest } = event.detail;
    // The browser's own question would come after the login has ended, when nothing can be saved.
    if (elt.matches(LOGOUT) && wouldLoseWork() && !confirm(document.body.dataset.unsaved)) event.preventDefault();
    const ticked = elt.querySelector("[data-confirm-ticked] :checked")?.closest("[data-confirm-ticked]");
    const question = buttonOf(triggeringEvent)?.dataset.confirm ?? elt.dataset.confirm ?? ticked?.dataset.confirmTicked;
    // A request that is repeated after logging in again has no event, and was confirmed already.
    if (!question || !triggeringEvent) return;
    event.preventDefault();
    const dialog = document.getElementById("confirmation");
    document.getElementById("question").textContent = question;
    dialog.returnValue = "";
    dialog.addEventListener("close", () => dialog.returnValue === "yes" && issueRequest(true), { once: true });
    dialog.showModal();
  });

  document.addEventListener("htmx:beforeRequest", (event) => {
    const { xhr, requestConfig } = event.detail;
    requestConfig.sentAt = performance.now();
    requestConfig.editsSent = editsOfRetry ?? edits;
    const button = buttonOf(requestConfig.triggeringEvent);
    if (!button) return;
    if (button.ariaBusy === "true") return event.preventDefault();
    button.ariaBusy = "true";
    xhr.addEventListener("loadend", () => {
      const leaving = xhr.getResponseHeader("HX-Redirect") ?? xhr.getResponseHeader("HX-Refresh");
      setTimeout(() => (button.ariaBusy = null), leaving ? 3000 : 0);
    });
  });

  document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr, requestConfig, etc } }) => {
    const { elt, triggeringEvent } = requestConfig;
    const scope = scopeOf(elt);
    if (xhr.status === 401 && expired && !expired.contains(elt)) {
      askToLogIn(elt, () => repeat(requestConfig, etc));
    } else if (xhr.status >= 400) {
      refuse(elt, xhr.responseText, { focus: !triggeringEvent || deliberate(triggeringEvent) });
    } else if (expired?.contains(elt)) {
      clearProblems(scope);
      scope.reset();
      carryOn();
    } else if (scope) {
      // A slow preview must not wipe out a refusal that came after it was asked for.
      if (requestConfig.sentAt > refusedAt) clearProblems(scope);
      if (elt.matches("form[data-reset]")) elt.reset();
      const stored = xhr.status === 204 || xhr.getResponseHeader("X-Saved");
      if (stored && unsaved.get(scope) <= requestConfig.editsSent) unsaved.delete(scope);
      if (elt.matches(LOGOUT)) mayLeave = true;
    }
  });

  // A whole page, such as a proxy's or the login's, is never drawn inside a part of this one.
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    const isPage = detail.shouldSwap && /^\s*<(!doctype|html)/i.test(detail.serverResponse);
    if (!isPage || detail.requestConfig.elt.closest("[hx-select]")) return;
    detail.shouldSwap = false;
    refuse(detail.requestConfig.elt, "");
  });

  document.addEventListener("htmx:sendError", ({ detail }) => refuse(detail.requestConfig.elt, ""));

  document.addEventListener("htmx:afterSwap", ({ target }) => {
    for (const list of all(target, ".problems")) placeProblems(scopeOf(list), list);
  });

  document.addEventListener("input", ({ target }) => {
    if (target.form?.hasAttribute("data-guard")) unsaved.set(target.form, ++edits);
  });

  const wouldLoseWork = () => !dispatchEvent(new Event("beforeunload", { cancelable: true }));

  addEventListener("beforeunload", (event) => {
    if (mayLeave) return event.stopImmediatePropagation();
    if (![...unsaved.keys()].some((form) => form.isConnected)) return;
    event.preventDefault();
    // Chromium before 119 asks only if this is set.
    event.returnValue = "unsaved";
  });

  async function fetchFile(button, address, options) {
    const answer = await fetch(address, { ...options, headers: { "HX-Request": "true" } });
    if (answer.status === 401) return askToLogIn(button, () => button.click());
    if (!answer.ok) return refuse(button, await answer.text());
    const name = /filename\*=UTF-8''(.*)/.exec(answer.headers.get("Content-Disposition"))[1];
    const file = URL.createObjectURL(await answer.blob());
    Object.assign(document.createElement("a"), { href: file, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(file), 60_000);
  }

  function download(button, address, options = {}) {
    if (button.getAttribute("aria-busy")) return;
    button.setAttribute("aria-busy", "true");
    fetchFile(button, address, options)
      .catch(() => refuse(button, ""))
      .finally(() => button.removeAttribute("aria-busy"));
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-download]");
    if (!link) return;
    event.preventDefault();
    download(link, link.href);
  });

  const isUnsaved = (form) => unsaved.has(form);
  const allowLeaving = () => (mayLeave = true);
  return { askToLogIn, clearProblems, download, isUnsaved, allowLeaving };
})();
