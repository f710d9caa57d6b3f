// The reader's layout, its history, and the pointer, keys and buttons that change it.
const part = (name) => document.getElementById(`edit-${name}`);
const FIELDS = ["x", "y", "width", "depth"].map(part);
const KEYS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] };
const MOST_FAULTS = 30;
const PULL = 8; // pixels, within which a machine snaps to an edge
const SLIP = 4; // pixels that a click may stray without becoming a drag

const startAt = (number) => ({
  start: number,
  boxes: hall.starts[number].boxes,
  pins: copies.map((copy) => copy.pinned && number === 0),
});
const [past, future] = [[], []];
let layout = startAt(0); // never changed in place, so that the history can hold it
let saved = layout;
let chosen = -1;
let drag = null;
let zoom = 1;

const digits = Math.abs(hall.total) >= 1000 ? 0 : Math.abs(hall.total) >= 1 ? 2 : 4;
function money(value) {
  const figure = Math.abs(value).toLocaleString("en", { maximumFractionDigits: digits });
  return `${value < 0 && figure !== "0" ? "−" : ""}${hall.money[0]}${figure}${hall.money[1]}`;
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const grid = () => Number(part("grid").value);
const startBox = (copy) => hall.starts[layout.start].boxes[copy];
const movable = (copy) => copy >= 0 && !layout.pins[copy] && !isFixed(copy, layout.boxes[copy]);
const canTurn = (copy) => movable(copy) && copies[copy].turns;
const replaced = (values, at, value) => values.map((each, number) => (number === at ? value : each));
const withBox = (box) => ({ ...layout, boxes: replaced(layout.boxes, chosen, box) });
const differs = (one, two) => JSON.stringify(one) !== JSON.stringify(two);

function showEstimate(priced, faults) {
  const extra = priced.total - hall.total;
  const against = money(extra) === money(0) ? "the same as" : `${money(Math.abs(extra))} ${extra > 0 ? "above" : "below"}`;
  part("total").textContent = `≈ ${money(priced.total)}`;
  part("total").dataset.value = priced.total;
  part("against").textContent = `${against} the plan`;
  part("travel").textContent = `≈ ${money(priced.travel)}`;
  part("moving").textContent = money(priced.moving);
  part("moves").textContent = `${counted(sum(priced.moved), "move")}, ${counted(sum(layout.pins), "pin")}`;
  part("state").textContent = faults.length ? counted(faults.length, "fault") : "No faults";
  part("state").parentElement.parentElement.classList.toggle("faulty", faults.length > 0);
  const own = (fault) => Number(fault.about.includes(chosen));
  const texts = [...faults].sort((one, two) => own(two) - own(one)).map((fault) => fault.text);
  if (texts.length > MOST_FAULTS) texts.splice(MOST_FAULTS, Infinity, `And ${texts.length - MOST_FAULTS} more.`);
  part("first").textContent = part("first").title = texts[0] ?? "everything stands where it may";
  part("faults").replaceChildren(...texts.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
}

function showControls() {
  const box = layout.boxes[chosen];
  part("start").selectedIndex = layout.start;
  part("machine").selectedIndex = chosen + 1;
  FIELDS.forEach((field, at) => {
    field.value = box ? length([...box.slice(0, 2), ...sizeOf(box)][at]) : "";
    field.disabled = !movable(chosen) || (at > 1 && !copies[chosen].flexible);
  });
  part("turn").disabled = !canTurn(chosen);
  part("pin").disabled = !box || isFixed(chosen, box);
  part("pin").textContent = !box || !isFixed(chosen, box) ? (layout.pins[chosen] ? "Unpin" : "Pin") : "Fixed";
  part("undo").disabled = !past.length;
  part("redo").disabled = !future.length;
  part("reset").disabled = !differs(layout, startAt(layout.start));
  part("out").disabled = zoom <= 1;
}

function show() {
  const priced = estimate(layout.boxes);
  const faults = faultsOf(layout.boxes, priced);
  drawLayout(layout, chosen, priced.moved, faults);
  showEstimate(priced, faults);
  showControls();
}

function change(next, before = layout) {
  if (differs(next, before)) {
    past.push(before);
    future.length = 0;
    part("saved").textContent = "";
  }
  layout = next;
  show();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(layout);
  layout = from.pop();
  show();
}

function choose(copy, reveal = false) {
  chosen = copy;
  show();
  if (reveal) shapes[copy]?.body.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function setZoom(factor) {
  const port = canvas.parentElement;
  const across = (port.scrollLeft + port.clientWidth / 2) / port.scrollWidth;
  const down = (port.scrollTop + port.clientHeight / 2) / port.scrollHeight;
  zoom = clamp(factor, 1, 16);
  canvas.style.width = `calc(${zoom} * min(100%, ${(68 * (hallWidth + 2 * margin)) / (hallDepth + 2 * margin)}vh))`;
  port.scrollTo(across * port.scrollWidth - port.clientWidth / 2, down * port.scrollHeight - port.clientHeight / 2);
  show();
}

function save() {
  const entries = copies.map(({ label, machine }, copy) => {
    const [x, y, width, depth] = [...layout.boxes[copy].slice(0, 2), ...sizeOf(layout.boxes[copy])].map(exact);
    const entry = { machine, x, y, width, depth, pinned: layout.pins[copy] || undefined };
    return `    ${JSON.stringify(label)}: ${JSON.stringify(entry)}`;
  });
  const text = `{\n  "format": ${hall.format},\n  "layout": {\n${entries.join(",\n")}\n  }\n}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: "layout.json" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  saved = layout;
  const faulty = " It has faults, so “evaluate” will refuse it. “solve” mends those of machines without a pin.";
  part("saved").textContent = `Saved as layout.json, with your downloads.${part("faults").children.length ? faulty : ""}`;
}

const actions = {
  turn() {
    const box = layout.boxes[chosen];
    if (canTurn(chosen)) change(withBox(resized(chosen, box, sizeOf(box).reverse())));
  },
  pin() {
    if (!part("pin").disabled) change({ ...layout, pins: replaced(layout.pins, chosen, !layout.pins[chosen]) });
  },
  undo: () => travel(past, future),
  redo: () => travel(future, past),
  reset: () => change(startAt(layout.start)),
  in: () => setZoom(zoom * 1.5),
  out: () => setZoom(zoom / 1.5),
  save,
};

function nudge([axis, heading], event) {
  if (!movable(chosen)) return;
  const box = layout.boxes[chosen];
  const homes = homesOf(chosen, box, startBox(chosen)).map((each) => each[axis]);
  const stops = grid() && !event.shiftKey ? [...stopsAlong(axis, chosen, box, layout.boxes), ...homes] : [];
  change(withBox(nudged(box, axis, heading * (grid() || 1 / pixels()) * (event.shiftKey ? 10 : 1), stops)));
  shapes[chosen].body.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function endDrag(keep) {
  if (!drag) return;
  const { before } = drag;
  drag = null;
  change(keep ? layout : before, before);
}

/** What a key does, if anything. */
function actionOf(event) {
  const key = event.key.toLowerCase();
  if (drag) return key === "escape" && (() => endDrag(false));
  if (event.ctrlKey || event.metaKey) return { z: event.shiftKey ? actions.redo : actions.undo, y: actions.redo }[key];
  if (event.altKey) return null;
  if (event.key in KEYS) return chosen >= 0 && (() => nudge(KEYS[event.key], event));
  const next = (event.shiftKey ? Math.max(chosen, 0) + copies.length - 1 : chosen + 1) % copies.length;
  return { r: actions.turn, p: actions.pin, n: () => choose(next, true), escape: () => choose(-1) }[key];
}

document.getElementById("edit").addEventListener("keydown", (event) => {
  const action = !event.target.matches("input, select") && actionOf(event);
  if (!action) return;
  event.preventDefault();
  action();
});

const copyUnder = (event) => Number(event.target.closest(".machine")?.dataset.copy ?? -1);
canvas.addEventListener("pointerdown", (event) => {
  if (event.button || drag) return;
  if (copyUnder(event) < 0 && event.pointerType === "touch") return; // which may be the start of a scroll
  const copy = copyUnder(event);
  canvas.focus({ preventScroll: true }); // first, so that a figure just typed goes to the machine it was meant for
  choose(copy);
  if (!movable(chosen)) return;
  drag = { pointer: event.pointerId, from: pointOf(event), before: layout, begun: false };
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  if (drag?.pointer !== event.pointerId) return;
  const way = pointOf(event).map((value, axis) => value - drag.from[axis]);
  if (!(drag.begun ||= Math.hypot(...way) * pixels() > SLIP)) return;
  const old = drag.before.boxes[chosen];
  const box = placed([old[0] + way[0], old[1] + way[1]], sizeOf(old));
  const snaps = grid() && !event.altKey;
  layout = withBox(snaps ? snapped(chosen, box, layout.boxes, startBox(chosen), grid(), PULL / pixels()) : box);
  show();
});
canvas.addEventListener("pointerup", (event) => drag?.pointer === event.pointerId && endDrag(true));
canvas.addEventListener("pointercancel", (event) => drag?.pointer === event.pointerId && endDrag(false));
// A finger on a machine drags it. Anywhere else it scrolls the page.
canvas.addEventListener("touchstart", (event) => drag && event.preventDefault(), { passive: false });

FIELDS.forEach((field, at) =>
  field.addEventListener("change", () => {
    const [box, value] = [layout.boxes[chosen], field.valueAsNumber];
    if (!movable(chosen) || !Number.isFinite(value)) return show();
    change(withBox(at < 2 ? placed(replaced(box.slice(0, 2), at, value), sizeOf(box)) : reshaped(chosen, box, at - 2, value)));
  }),
);
for (const [name, action] of Object.entries(actions)) part(name).addEventListener("click", action);
part("start").append(...hall.starts.map((each) => new Option(each.title)));
part("start").addEventListener("change", () => change(startAt(part("start").selectedIndex)));
part("machine").append(...copies.map((each) => new Option(each.name)));
part("machine").addEventListener("change", () => choose(part("machine").selectedIndex - 1, true));
addEventListener("resize", show);
addEventListener("beforeunload", (event) => {
  if (differs(layout, saved) && differs(layout, startAt(layout.start))) event.preventDefault();
});

const typical = Math.sqrt(copies.map((each) => each.area).sort((one, two) => one - two)[copies.length >> 1]);
const unit = 10 ** Math.round(Math.log10(typical / 4)); // a metre, where machines measure a few
part("grid").append(...[0.1, 0.25, 0.5, 1].map((step) => new Option(`edges, and ${length(step * unit)}`, step * unit)));
part("grid").selectedIndex = 2;
document.getElementById("edit").hidden = part("link").hidden = false;
setZoom(1);
if (innerWidth > 700) setZoom(Math.min(32 / (typical * pixels()), 3)); // so that names can be read
