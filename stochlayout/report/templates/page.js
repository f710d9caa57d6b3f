"use strict";
// The page holds every frame; this only chooses which one shows, and swaps in one product's arrows.
const byId = (id) => document.getElementById(id);
const node = byId("node");
const product = byId("product");
const productArrows = JSON.parse(byId("product-arrows").textContent);
const floors = [...document.querySelectorAll("#floor [data-frame]")].map((figure) => {
  const arrows = figure.querySelector(".arrows");
  const note = figure.querySelector(".flow-note");
  return { arrows, note, all: [arrows.innerHTML, note.textContent] };
});

function showFrame(frame) {
  node.selectedIndex = frame;
  for (const part of document.querySelectorAll("[data-frame]")) {
    part.classList.toggle("current", Number(part.dataset.frame) === frame);
  }
  byId("previous").disabled = frame === 0;
  byId("next").disabled = frame === floors.length - 1;
}

function showProduct() {
  floors.forEach((floor, frame) => {
    let [arrows, note] = product.value === "none" ? ["", ""] : floor.all;
    if (product.value in productArrows[frame]) {
      [arrows, note] = productArrows[frame][product.value];
      note = `Only ${product.selectedOptions[0].text}. ${note}`;
    }
    floor.arrows.innerHTML = arrows; // escaped when the page was written
    floor.note.textContent = note;
  });
}

node.addEventListener("change", () => showFrame(node.selectedIndex));
byId("previous").addEventListener("click", () => showFrame(node.selectedIndex - 1));
byId("next").addEventListener("click", () => showFrame(node.selectedIndex + 1));
product.addEventListener("change", showProduct);
addEventListener("beforeprint", () => byId("today")?.setAttribute("open", ""));
document.body.classList.add("stepping");
byId("controls").hidden = false;
showFrame(0);
showProduct();
