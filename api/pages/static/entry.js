// An entry form's figures and messages, which follow the typing, and its draft and review.
// The server reads every number and computes every figure.
"use strict";
(() => {
  const { form, CELL, all, unmark, drawReadings } = entryRows;
  const PAUSE_MS = 200;

  // Live figures. Only outputs are touched, so the focus and the caret stay where they are.

  let timer, asking, again, answer, loginExpired;

  function changed() {
    form.dataset.readBy = form.elements.read_by?.value ?? "";
    all("[data-readings]", form).forEach(drawReadings);
    form.setAttribute("data-stale", "");
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  }

  // The password is asked for only on a click, or the dialog would take the reading being typed.
  function figuresIn(response) {
    loginExpired = response.status === 401;
    return response.ok ? response.json() : null;
  }

  async function ask() {
    timer = null;
    again = asking;
    if (asking) return;
    asking = true;
    const body = new URLSearchParams([...new FormData(form)].filter(([, text]) => text && typeof text === "string"));
    answer = await fetch(form.dataset.check, { method: "POST", body, headers: { "HX-Request": "true" } })
      .then(figuresIn)
      .catch(() => null);
    asking = false;
    if (again) return ask();
    document.getElementById("entry-offline").hidden = !!answer;
    if (answer && !timer) show();
  }

  function show() {
    for (const output of all("[data-figure]", form)) {
      const text = answer.figures[output.dataset.figure] ?? "";
      if (output.textContent !== text) output.textContent = text;
    }
    document.getElementById("entry-outcome").innerHTML = answer.outcome;
    showMessages();
    form.removeAttribute("data-stale");
  }

  // Nothing new is said of the cell being typed in, nor of what is still missing around it: that is not finished.
  function showMessages() {
    const fields = all(`${CELL}, textarea`, form).filter((field) => !field.closest("dialog"));
    const named = new Map(fields.map((field) => [field.name, field]));
    const marked = new Set(all("[aria-describedby]", form));
    const focus = document.activeElement;
    const said = new Map();
    for (const [kind, messages] of [["remark", answer.notes], ["problem", answer.errors]]) {
      for (const [name, text] of Object.entries(messages)) {
        const field = named.get(name) ?? fields.find((field) => field.name.startsWith(`${name}.`));
        const around = field && (named.has(name) ? !field.value && field.closest("tr") : field.closest("table"));
        const unfinished = field === focus || (around && around.contains(focus));
        if (field && (marked.has(field) || !unfinished)) said.set(field, [kind, text]);
      }
    }
    for (const part of form.children) if (part.tagName !== "DIALOG") unmark(part);
    [...said].forEach(([field, [className, textContent]], index) => {
      field.after(Object.assign(document.createElement("small"), { id: `said-${index}`, className, textContent }));
      field.setAttribute("aria-describedby", `said-${index}`);
      if (className === "problem") field.setAttribute("aria-invalid", "true");
    });
    arrangeMessages();
  }

  function arrangeMessages() {
    for (const message of all("td > small", form)) {
      message.classList.toggle("alone", all("td > small", message.closest("tr")).length === 1);
    }
    form.querySelector("[data-reveal]").hidden = !form.querySelector(".problem");
  }

  function revealFirstProblem() {
    const field = form.querySelector("[aria-invalid]");
    for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    (field ?? form.querySelector(".problems"))?.scrollIntoView({ block: "center" });
    field?.focus({ preventScroll: true });
  }

  // What was typed while a save was under way is not in it.
  function afterSaving() {
    // Reloading must now open the draft, and not what the address asked to start from.
    history.replaceState(null, "", location.pathname);
    if (!requests.isUnsaved(form)) return;
    document.getElementById("entry-saved").textContent = "";
    setTimeout(() => form.querySelector("[value=draft]").click(), PAUSE_MS);
  }

  function setUpEntry() {
    const review = document.getElementById("entry-review");
    form.querySelector("[data-reveal]").addEventListener("click", revealFirstProblem);
    form.addEventListener("input", ({ target }) => {
      document.getElementById("entry-saved").textContent = "";
      // The resolution depends on the way of reading, and only the lab knows how.
      if (target.name === "read_by") form.elements.resolution_step.closest("details").open = true;
      if (!review.contains(target)) changed();
    });
    // Not on a button: a message that appeared as the mouse went down would move the button from under it.
    form.addEventListener("focusin", ({ target }) => {
      if (target.matches(`${CELL}, textarea`) && answer && !timer && !asking && !review.open) showMessages();
    });
    document.getElementById("entry-offline").addEventListener("click", () => (loginExpired ? requests.askToLogIn(form, ask) : ask()));
    document.getElementById("expired")?.addEventListener("logged-in", changed);
    review.addEventListener("htmx:afterSwap", () => review.open || review.showModal());
    // The shell clears the form's messages after each request that succeeds.
    form.addEventListener("htmx:afterSwap", changed);
    form.addEventListener("htmx:afterRequest", ({ detail }) => {
      if (detail.xhr.getResponseHeader("X-Saved")) afterSaving();
      const { status } = detail.xhr;
      if ((status >= 200 && status < 400) || status === 401 || review.querySelector(".problem")) return;
      review.close();
      arrangeMessages();
      setTimeout(revealFirstProblem);
    });
    all("[data-readings]", form).forEach(drawReadings);
    ask();
  }

  if (form) setUpEntry();
  for (const button of all("[data-print]")) button.addEventListener("click", () => window.print());
})();
