"use strict";

const form = document.getElementById("rate-grid");
let unsaved = "unsaved" in form.dataset;

form.addEventListener("input", (event) => {
  unsaved = true;
  event.target.closest("td")?.classList.add("edited");
});

// A clerk reads down a printed column, so Enter follows it instead of saving half a table.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("td input[type=text]")) return;
  event.preventDefault();
  const place = (input) => input.closest("td").cellIndex;
  const inputs = [...form.querySelectorAll("table")].flatMap((table) =>
    [...table.querySelectorAll("input[type=text]")].sort((one, other) => place(one) - place(other)),
  );
  const next = inputs[inputs.indexOf(event.target) + (event.shiftKey ? -1 : 1)];
  next?.focus();
  next?.select();
});

form.addEventListener("submit", () => {
  unsaved = false;
});

window.addEventListener("beforeunload", (event) => {
  if (unsaved) event.preventDefault();
});
