"use strict";

const fields = [...document.querySelectorAll("input[data-check]")];

async function judge(field) {
  const typed = field.value;
  const answer = await fetch(`${field.dataset.check}&value=${encodeURIComponent(typed)}`);
  if (!answer.ok || answer.redirected) return;
  const verdict = await answer.json();
  if (typed !== field.value) return;
  const row = field.closest("tr");
  row.querySelector(".use").textContent = verdict.use;
  row.querySelector(".remark").textContent = verdict.error || verdict.doubt;
  row.querySelector(".sure").hidden = !verdict.doubt;
  row.classList.toggle("table-warning", Boolean(verdict.doubt));
  row.classList.toggle("table-danger", Boolean(verdict.error));
}

fields.forEach((field, place) => {
  let pause;
  field.addEventListener("input", () => {
    field.closest("tr").querySelector(".sure input").checked = false;
    clearTimeout(pause);
    pause = setTimeout(() => judge(field), 600);
  });
  field.addEventListener("change", () => judge(field));
  field.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    (fields[place + step] ?? (step > 0 ? document.getElementById("save") : field)).focus();
  });
});

// Another day or search draws the page again. What is typed goes along, so that the server can put it back.
const typed = document.querySelector("form[data-typed]");
const picker = document.getElementById("day").form;
picker.addEventListener("submit", (event) => {
  if (fields.length && fields.every((field) => !field.value.trim())) return;
  event.preventDefault();
  const asked = new URLSearchParams(new FormData(picker));
  const shown = new URLSearchParams(location.search);
  const sameList = ["route", "q"].every((name) => (asked.get(name) ?? "") === (shown.get(name) ?? ""));
  if (sameList && shown.has("page")) asked.set("page", shown.get("page"));
  typed.action = `?${asked}`;
  typed.append(Object.assign(document.createElement("input"), { type: "hidden", name: "redraw", value: "1" }));
  typed.submit();
});

(fields.find((field) => field.closest(".table-warning, .table-danger")) ?? fields[0])?.focus();
