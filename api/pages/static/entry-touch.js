// An entry form under a thumb. Figures get the number pad, and a strip above it has the keys that the pad lacks.
"use strict";
(() => {
  const { form, CELL, all } = entryRows;
  const strip = document.getElementById("entry-keys");
  if (!form || !strip) return;
  const touch = matchMedia("(pointer: coarse), (max-width: 40rem)");
  const MARGIN = 24;
  const focused = () => [document.activeElement].find((element) => form.contains(element) && element.matches(CELL));

  // A phone chooses its keyboard before it tells of the focus.
  function askForNumberPad() {
    if (touch.matches) all("input.figure:not([inputmode])", form).forEach((cell) => (cell.inputMode = "decimal"));
  }

  function nameOf(cell) {
    const own = cell.getAttribute("aria-label") ?? cell.labels[0]?.firstElementChild?.textContent ?? "";
    const point = cell.closest("[data-budget]")?.querySelector("summary").firstChild.textContent ?? "";
    return `${point} ${own}`.replace(/\s+/g, " ").trim();
  }

  // The keyboard covers the page without making it smaller, so only the visual viewport tells what can be seen.
  function placeStrip() {
    strip.style.top = `${visualViewport.offsetTop + visualViewport.height - strip.offsetHeight}px`;
  }

  function follow() {
    const cell = touch.matches && focused();
    strip.hidden = !cell;
    form.toggleAttribute("data-typing", !!cell);
    if (!cell) return;
    strip.querySelector("output").textContent = nameOf(cell);
    for (const key of all("[data-key=sign], [data-key=letters]", strip)) key.hidden = !cell.matches(".figure");
    strip.querySelector("[data-key=letters]").textContent = cell.inputMode === "text" ? "123" : "ABC";
    placeStrip();
    const { top, bottom } = cell.getBoundingClientRect();
    const hidden = top < visualViewport.offsetTop + MARGIN || bottom > strip.getBoundingClientRect().top - MARGIN;
    if (hidden) scrollBy(0, top - visualViewport.offsetTop - visualViewport.height / 3);
  }

  const KEYS = {
    sign(cell) {
      const text = cell.value.trim();
      cell.value = /^[-−－–—]/.test(text) ? text.slice(1) : `-${text.replace(/^[+＋]/, "")}`;
      cell.dispatchEvent(new Event("input", { bubbles: true }));
    },
    // For a unit, a per cent sign, an exponent or a formula.
    letters(cell) {
      cell.inputMode = cell.inputMode === "text" ? "decimal" : "text";
      cell.blur();
      cell.focus();
    },
    next(cell) {
      cell.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true, cancelable: true }));
      if (document.activeElement === cell) cell.blur();
    },
  };

  // The cell keeps the focus, and so the keyboard stays.
  strip.addEventListener("mousedown", (event) => event.preventDefault());
  strip.addEventListener("click", ({ target }) => focused() && KEYS[target.dataset.key]?.(focused()));
  form.addEventListener("focusin", ({ target }) => target.matches(CELL) && follow());
  // Not at once: the bar would come back over the button that is being tapped.
  form.addEventListener("focusout", () => setTimeout(() => focused() || follow(), 200));
  visualViewport.addEventListener("resize", follow);
  visualViewport.addEventListener("scroll", placeStrip);
  new MutationObserver(askForNumberPad).observe(form, { childList: true, subtree: true });
  askForNumberPad();

  // A calendar, unless it would drop a date that a draft has in other words.
  const day = form.elements.measured_on;
  const calendar = Object.assign(document.createElement("input"), { type: "date", value: day.value });
  if (touch.matches && calendar.value === day.value) day.type = "date";
})();
