// The map of a design's page. What is chosen is in the address, as #cut=SPAN,SPAN or #demand=NODE,NODE.
// `design` holds only numbers: names are read from the page, and are written only as text.

const $ = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const design = JSON.parse($("design").textContent);
const { nodes, spans } = design;
const map = $("map");
const names = all("#nodes title").map((title) => title.textContent);
const ruler = document.createElement("canvas").getContext("2d");
const PRINTED_SIZE = [880, Math.min(720, 1.3 * design.size[1] + 90)];

/** The box of the drawing that the map must show. */
let view;
/** The spans that are cut, the nodes at the ends, and the routes between them. */
let chosen;

function make(tag, attributes, ...children) {
  const isDrawn = ["g", "path", "rect", "text", "circle"].includes(tag);
  const made = isDrawn ? document.createElementNS(map.namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const total = (routes) => routes.reduce((sum, route) => sum + route.units, 0);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const spanName = (span) => spans[span].ends.map((node) => names[node]).join(" – ");

// What is chosen

function routeFrom(start, [units, path], failed) {
  const stops = [start];
  for (const span of path) stops.push(spans[span].ends[0] + spans[span].ends[1] - stops.at(-1));
  return { units, path, stops, failed };
}

function cutOf(cut) {
  const groups = all(`#groups a[href="#cut=${cut}"]`).map((link) => link.textContent);
  const isPlanned = cut.length === 1 || groups.length > 0 || (cut.length === 2 && design.hasPairs);
  const flows = (isPlanned ? [cut] : cut).flatMap((key) => design.restoration[key] ?? []);
  const routes = flows
    .map(([failed, flow]) => routeFrom(spans[failed].ends[0], flow, failed))
    .filter((route) => !route.path.some((span) => cut.includes(span)));
  const outcome = (span) => {
    const restored = total(routes.filter((route) => route.failed === span)).toLocaleString("en");
    const why = design.exempt[cut]?.includes(span) ? " The cut leaves no path between its ends." : "";
    const whose = cut.length > 1 ? `${spanName(span)}: ` : "";
    if (!spans[span].capacity) return `${whose}The design drops it.`;
    if (!spans[span].working) return `${whose}It carries no working traffic.`;
    const verb = isPlanned ? "restored" : "routed";
    return `${whose}${restored} of ${counted(spans[span].working, "wavelength")} ${verb}.${why}`;
  };
  const caveat = `The design has no plan for this cut. These are the routes for each span alone that avoid the
    other, and they may compete for the same spare.`;
  const lines = [...(isPlanned ? [] : [caveat]), ...cut.map(outcome)];
  const title = `Cut: ${(groups.length && cut.length > 1 ? groups : cut.map(spanName)).join(" and ")}`;
  return { title, lines, cut, ends: cut.flatMap((span) => spans[span].ends), routes };
}

function demandOf(ends) {
  const found = design.demands.filter(([a, b]) => ends.every((node) => node === a || node === b));
  const routesOf = ([source, , flows]) => flows.map((flow) => routeFrom(source, flow));
  const routes = found.flatMap(routesOf);
  const units = counted(total(routes), "wavelength");
  if (ends.length === 2) {
    const line = found.length
      ? `${units} on ${counted(routes.length, "working route")}.`
      : "These two have no traffic.";
    return { title: `Demand: ${ends.map((node) => names[node]).join(" – ")}`, lines: [line], ends, routes };
  }
  const partners = found.map((demand) => [demand[0] + demand[1] - ends[0], total(routesOf(demand))]);
  const links = partners
    .sort((a, b) => b[1] - a[1])
    .map(([node, units]) => make("li", {}, make("a", { href: `#demand=${ends},${node}` }, names[node]), `: ${units}`));
  return { title: `Node: ${names[ends[0]]}`, lines: [`${units} in ${counted(found.length, "demand")}.`], ends, links };
}

/** The cells of the tables' rows that link to the choice, under their headings. */
function facts(address) {
  const rows = all(`tbody th a[href="${address}"]`).map((link) => link.closest("tr"));
  const cells = rows.flatMap((row) => [...row.querySelectorAll("td")]);
  const pairs = cells.map((cell) => [
    cell.closest("table").rows[0].cells[cell.cellIndex].textContent,
    cell.textContent,
  ]);
  return [...new Map(pairs)]
    .filter(([, value]) => value)
    .map(([name, value]) =>
      make("div", { class: value.length > 24 ? "long" : "" }, make("dt", {}, name), make("dd", {}, value)),
    );
}

function listed(route, number) {
  const km = Math.round(route.path.reduce((sum, span) => sum + spans[span].km, 0));
  const button = make(
    "button",
    { type: "button", "aria-pressed": false, class: `ink${number % 6}` },
    make("b", {}, `R${number + 1}: ${counted(route.units, "wavelength")}`),
    `, ${counted(route.path.length, "hop")}, ${km.toLocaleString("en")} km `,
    make("span", {}, route.stops.map((node) => names[node]).join(" → ")),
  );
  button.onclick = () => {
    chosen.alone = chosen.alone === route ? undefined : route;
    for (const other of all("#routes button")) other.setAttribute("aria-pressed", other === button && !!chosen.alone);
    draw();
  };
  return make("li", {}, button);
}

function show(address) {
  const [, kind, list] = address.match(/^#(cut|demand)=(\d+(?:,\d+)*)$/) ?? [];
  const ids = [...new Set(list?.split(",").map(Number))].filter((id) => id in (kind === "cut" ? spans : nodes));
  chosen = { title: "", lines: [], cut: [], ends: [], routes: [], links: [] };
  if (ids.length) Object.assign(chosen, kind === "cut" ? cutOf(ids.sort((a, b) => a - b)) : demandOf(ids.slice(0, 2)));
  document.body.classList.toggle("chosen", ids.length > 0);
  $("title").textContent = chosen.title;
  $("outcome").replaceChildren(...chosen.lines.map((line) => make("p", {}, line)));
  $("routes").replaceChildren(...chosen.routes.map(listed));
  $("partners").replaceChildren(...chosen.links);
  $("facts").replaceChildren(...facts(`#cut=${chosen.cut}`));
  $(chosen.cut.length > 1 ? "outcome" : "routes").after($("facts"));
}

/** Sets the lists to the choice, but for those in a fieldset that is being stepped through. */
function fillLists(inUse) {
  const { cut, ends } = chosen;
  const isListed = all("#cut option").some((option) => option.value === `${cut}`);
  const [first, also] = isListed ? [`${cut}`] : cut;
  const [from, to] = cut.length ? [] : ends;
  for (const [id, value] of Object.entries({ cut: first, also, from, to })) {
    if (!inUse?.contains($(id))) $(id).value = value ?? "";
  }
}

function choose(kind, ids, inUse) {
  const address = `#${kind}=${ids.filter((id) => id !== "")}`;
  show(address);
  fillLists(inUse);
  if (inUse) frame();
  draw();
  history.replaceState(null, "", address);
}

// The map

function boxAround(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}
const whole = boxAround(nodes);

/** Closes in on the choice and a dozen nodes around it, if that is much less than the whole. */
function frame() {
  const points = [...chosen.ends, ...chosen.routes.flatMap((route) => route.stops)].map((node) => nodes[node]);
  const box = points.length > 1 ? boxAround(points) : whole;
  const least = Math.sqrt(12 / nodes.length);
  const [width, height] = ["width", "height"].map((side) => Math.max(box[side], least * whole[side]));
  view = width + height < 0.85 * (whole.width + whole.height) ? { ...box, width, height } : whole;
}

/** Screen pixels for each of the drawing's, with margins for names and buttons. */
const scaleAt = ([width, height]) => Math.min((0.84 * width) / view.width, Math.max(height - 90, 40) / view.height);

/** Moves the map by some pixels, and enlarges it about a point of the window. */
function move([right, down], factor = 1, about = undefined) {
  const box = map.getBoundingClientRect();
  const [x, y] = about ? [about[0] - box.x - box.width / 2, about[1] - box.y - box.height / 2] : [0, 0];
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  const zoom = (whole.width + whole.height) / (view.width + view.height);
  const [scale, gain] = [scaleAt([box.width, box.height]), within(zoom * factor, 1, 200) / zoom];
  view = {
    x: within(view.x + (x - right - x / gain) / scale, 0, design.size[0]),
    y: within(view.y + (y - down - y / gain) / scale, 0, design.size[1]),
    width: view.width / gain,
    height: view.height / gain,
  };
  draw();
}

function draw(size = [map.clientWidth, map.clientHeight]) {
  if (!size[0]) return;
  const scale = scaleAt(size);
  const place = ([x, y]) => [size[0] / 2 + (x - view.x) * scale, size[1] / 2 + (y - view.y) * scale];
  const radius = Math.min(6, Math.max(2, (36 * scale) / Math.sqrt(nodes.length)));
  map.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
  map.classList.toggle("zoomed", view.width + view.height < 0.99 * (whole.width + whole.height));
  map.style.setProperty("--weight", 0.8 * Math.min(scale, Math.max(1, Math.sqrt(spans.length) / 8)));
  for (const layer of all(".world")) layer.setAttribute("transform", `translate(${place([0, 0])}) scale(${scale})`);
  for (const node of $("nodes").children) node.setAttribute("r", radius / scale);

  const curve = (span) => [nodes[spans[span].ends[0]], spans[span].control, nodes[spans[span].ends[1]]].map(place);
  const line = (span, style, aside = 0) => {
    const [a, bend, b] = curve(span);
    const angle = Math.atan2(b[1] - a[1], b[0] - a[0]);
    const transform = `translate(${-aside * Math.sin(angle)} ${aside * Math.cos(angle)})`;
    return make("path", { d: `M${a}Q${bend} ${b}`, transform, ...style });
  };
  const users = new Map();
  for (const route of chosen.alone ? [chosen.alone] : chosen.routes) {
    for (const span of route.path) users.set(span, [...(users.get(span) ?? []), route]);
  }
  const lanes = [...users].flatMap(([span, routes]) => {
    const gap = Math.min(5, 20 / routes.length);
    return routes.map((route, lane) => {
      const number = chosen.routes.indexOf(route);
      const style = {
        class: `route ink${number % 6}`,
        "stroke-width": 0.8 * gap,
        "data-route": number,
        "data-span": span,
      };
      return line(span, style, (lane - (routes.length - 1) / 2) * gap);
    });
  });
  $("lanes").replaceChildren(...chosen.cut.map((span) => line(span, { class: "cut", "data-span": span })), ...lanes);
  label(size, radius, nodes.map(place), curve, users);
}

/** Writes names and units, those of the choice first. A label that finds no room is left out. */
function label(size, radius, places, curve, users) {
  const taken = places.map(([x, y]) => [x, y, radius, radius]);
  const made = chosen.ends.map((node) => make("circle", { cx: places[node][0], cy: places[node][1], r: radius + 1 }));
  const write = (words, kind, spots) => {
    const [w, h] = [ruler.measureText(words).width / 2 + 3, 8];
    const isInside = ([x, y]) => x > w && x < size[0] - w && y > h && y < size[1] - h;
    const isClear = ([x, y]) =>
      taken.every((box) => Math.abs(x - box[0]) >= w + box[2] || Math.abs(y - box[1]) >= h + box[3]);
    const inside = spots(w, h).filter(isInside);
    const [x, y] = inside.find(isClear) ?? (kind === "cut" ? inside[0] : undefined) ?? [];
    if (x === undefined) return;
    taken.push([x, y, w, h]);
    const plate = make("rect", { x: x - w, y: y - h, width: 2 * w, height: 2 * h, rx: 3 });
    made.push(make("g", { class: kind }, plate, make("text", { x, y: y + 4 }, words)));
  };
  const name = (node, kind) => {
    const words = [...names[node]].length > 24 ? `${[...names[node]].slice(0, 23).join("")}…` : names[node];
    const reach = (share, half) => Math.max(-1, Math.min(1, 1.5 * share)) * (half + radius + 1);
    const angles = [0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4, 3.1].map((turn) => nodes[node][2] + turn);
    const [x, y] = places[node];
    write(words, kind, (w, h) => angles.map((angle) => [x + reach(Math.cos(angle), w), y + reach(Math.sin(angle), h)]));
  };
  const plate = (span, words, kind) => {
    const [a, bend, b] = curve(span);
    const at = (t) => [0, 1].map((axis) => (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * b[axis]);
    write(words, kind, () => [0.5, 0.38, 0.62, 0.27, 0.73].map(at));
  };
  ruler.font = `12px ${getComputedStyle(map).fontFamily}`;
  for (const span of chosen.cut) plate(span, "✕", "cut");
  const stops = new Set([...chosen.ends, ...[...users.keys()].flatMap((span) => spans[span].ends)]);
  for (const node of stops) name(node, "name");
  for (const [span, routes] of users) {
    const whose =
      routes.length > 2
        ? counted(routes.length, "route")
        : routes.map((route) => `R${chosen.routes.indexOf(route) + 1}`).join("+");
    plate(span, `${whose}: ${total(routes)}`, "units");
  }
  // More labels than these would hide the lines.
  const isShown = ([x, y]) => x > 0 && x < size[0] && y > 0 && y < size[1];
  const room = (size[0] * size[1]) / places.filter(isShown).length;
  for (const node of nodes.keys())
    if (room > 3000 && !stops.has(node)) name(node, chosen.title ? "name faint" : "name");
  for (const [span, { capacity }] of spans.entries())
    if (room > 8000 && capacity && !chosen.title) plate(span, `${capacity}`, "capacity");
  $("labels").replaceChildren(...made);
}

// Input

const pointers = new Map();
let dragged = 0;
map.onpointerdown = (event) => {
  pointers.set(event.pointerId, [event.x, event.y]);
  dragged = 0;
};
window.onpointerup = window.onpointercancel = (event) => pointers.delete(event.pointerId);
window.onpointermove = ({ pointerId, x, y }) => {
  const from = pointers.get(pointerId);
  if (!from) return;
  pointers.set(pointerId, [x, y]);
  dragged += Math.hypot(x - from[0], y - from[1]);
  const [, other] = [...pointers].find(([id]) => id !== pointerId) ?? [];
  const distance = ([a, b]) => Math.hypot(a - other[0], b - other[1]) || 1;
  if (other) move([0, 0], distance([x, y]) / distance(from), other);
  else move([x - from[0], y - from[1]]);
};
// The wheel scrolls the page until the map has the focus.
map.onwheel = (event) => {
  if (!event.ctrlKey && document.activeElement !== map) return;
  event.preventDefault();
  move([0, 0], 2 ** Math.max(-0.3, Math.min(0.3, -event.deltaY / 100)), [event.x, event.y]);
};
map.onclick = (event) => {
  const { span, node } = event.target.dataset;
  if (dragged > 5) return;
  if (span) choose("cut", event.shiftKey ? [...chosen.cut.slice(0, 1), span] : [span]);
  if (node) choose("demand", chosen.ends.length === 1 ? [...chosen.ends, node] : [node]);
};
const actions = {
  ArrowLeft: () => move([60, 0]),
  ArrowRight: () => move([-60, 0]),
  ArrowUp: () => move([0, 60]),
  ArrowDown: () => move([0, -60]),
  "+": () => move([0, 0], 1.5),
  "=": () => move([0, 0], 1.5),
  "-": () => move([0, 0], 1 / 1.5),
  0: () => {
    view = whole;
    draw();
  },
  Escape: () => choose("cut", []),
};
map.onkeydown = (event) => {
  if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[event.key]();
};
for (const button of all("[data-key]")) button.onclick = actions[button.dataset.key];
$("clear").onclick = () => {
  actions.Escape();
  $("choice").focus();
};
$("cuts").onchange = () => {
  if ($("cut").value.includes(",")) $("also").value = "";
  choose("cut", [$("cut").value, $("also").value], $("cuts"));
};
$("demands").onchange = () => choose("demand", [$("from").value, $("to").value], $("demands"));
document.onclick = (event) => {
  if (!event.target.closest("a[href*='=']")) return;
  // After the link has been followed, so that Back returns to its row.
  setTimeout(() => {
    $("network").scrollIntoView();
    $("choice").focus({ preventScroll: true });
  });
};
window.onhashchange = () => {
  // A link to a heading leaves the choice as it is.
  if (chosen && $(location.hash.slice(1))) return;
  show(location.hash);
  fillLists();
  frame();
  draw();
};
window.onbeforeprint = () => draw(PRINTED_SIZE);
window.onafterprint = window.onresize = () => draw(matchMedia("print").matches ? PRINTED_SIZE : undefined);

document.body.classList.add("live");
window.onhashchange();
