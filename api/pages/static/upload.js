// A new file, paste or option is read at once.
"use strict";
(() => {
  // Emptying the chooser lets a mended file of the same name be chosen.
  function setUpUpload(upload) {
    const { file, text } = upload.elements;
    const read = () => {
      htmx.trigger(upload, "htmx:abort");
      upload.requestSubmit();
    };
    const forget = () => upload.querySelectorAll("[data-confirms]").forEach((button) => (button.disabled = true));
    file.addEventListener("click", () => (file.value = ""));
    upload.addEventListener("input", ({ target }) => {
      if (target === file) text.value = "";
      if (target === text) file.value = "";
      forget();
    });
    upload.addEventListener("change", ({ target }) => target !== text && read());
    text.addEventListener("paste", () => setTimeout(read));
  }

  document.querySelectorAll("form[data-upload]").forEach(setUpUpload);
})();
