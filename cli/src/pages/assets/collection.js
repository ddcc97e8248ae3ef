// Filters the index of a batch report by outcome and by words.

const files = [...document.querySelectorAll(".file")].map((row) => ({
  row,
  outcome: row.getAttribute("data-outcome"),
  text: (row.textContent ?? "").toLowerCase(),
}));

function filter() {
  const inputs = [...document.querySelectorAll("input")];
  const outcomes = inputs.filter((input) => input.checked).map((input) => input.value);
  const words = (inputs.find((input) => input.id === "words")?.value ?? "").toLowerCase();
  const wanted = words.split(" ");
  let count = 0;
  for (const { row, outcome, text } of files) {
    const isShown = outcomes.includes(outcome ?? "") && wanted.every((it) => text.includes(it));
    row.toggleAttribute("hidden", !isShown);
    count += Number(isShown);
  }
  document.getElementById("shown")?.replaceChildren(`${count} of ${files.length} shown`);
}

document.addEventListener("input", filter);
filter();
