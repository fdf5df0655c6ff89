"use strict";

// The server checks too, but only after the files have been sent.
const picker = document.querySelector("[data-most-bytes]");
picker.addEventListener("change", () => {
  const { mostBytes, tooLarge, mostFiles, tooMany } = picker.dataset;
  const bytes = [...picker.files].reduce((sum, file) => sum + file.size, 0);
  picker.setCustomValidity(bytes > Number(mostBytes) ? tooLarge : picker.files.length > Number(mostFiles) ? tooMany : "");
  picker.reportValidity();
});
