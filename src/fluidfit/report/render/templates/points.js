"use strict";
const table = document.querySelector("#points table");
const headings = [...table.tHead.rows[0].cells];
const rows = [...table.tBodies[0].rows];

// Sorting. Missing values go last, and "row 10" comes after "row 9".
const collator = new Intl.Collator("en", { numeric: true });
headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const isNumeric = heading.classList.contains("number");
    const keyed = rows.map((row) => [isNumeric ? parseFloat(row.cells[column].textContent) : row.cells[column].textContent, row]);
    keyed.sort(([a], [b]) => (isNumeric ? isNaN(a) - isNaN(b) || direction * (a - b) || 0 : direction * collator.compare(a, b)));
    table.tBodies[0].replaceChildren(...keyed.map(([, row]) => row));
  });
});

// Tooltips. Each place is a row of the table, and its shares of the image's width and height.
const tooltip = document.getElementById("tooltip");
const ring = document.getElementById("ring");
const REACH = 10; // pixels
for (const [id, places] of Object.entries(JSON.parse(document.getElementById("places").textContent))) {
  const image = document.getElementById(id).querySelector("img");
  const point = (event) => {
    const box = image.getBoundingClientRect();
    let nearest = null;
    let least = REACH;
    for (const [row, across, down] of places) {
      const [x, y] = [box.left + across * box.width, box.top + down * box.height];
      const distance = Math.hypot(x - event.clientX, y - event.clientY);
      if (distance <= least) [least, nearest] = [distance, { row, x, y }];
    }
    tooltip.hidden = ring.hidden = !nearest;
    if (!nearest) return;
    tooltip.textContent = [...rows[nearest.row].cells].map((cell, i) => `${headings[i].textContent}: ${cell.textContent}`).join("\n");
    const within = (start, size, room) => `${Math.max(0, start + size + 30 < room ? start + 12 : start - size - 12)}px`;
    tooltip.style.left = within(nearest.x, tooltip.offsetWidth, innerWidth);
    tooltip.style.top = within(nearest.y, tooltip.offsetHeight, innerHeight);
    Object.assign(ring.style, { left: `${nearest.x}px`, top: `${nearest.y}px` });
  };
  image.addEventListener("pointermove", point);
  image.addEventListener("click", point);
  image.addEventListener("pointerleave", () => (tooltip.hidden = ring.hidden = true));
}
