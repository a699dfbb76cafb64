/* The panel's lists of layers, and the choice of a height and a sector. */

const option = (text, value) => element("option", text, { value });
const input = (title, properties) => element("label", "", {}, element("input", "", properties), " ", title);

/** The names of the groups that hold anything: files' names first, then the usual order. */
function groupsOf(data) {
  const present = new Set(data.quantities.map((quantity) => quantity.group));
  if (data.themes.length) present.add("Farm");
  if (data.outlines.length) present.add("Inputs");
  return [...present].sort((a, b) => data.groups.indexOf(a) - data.groups.indexOf(b));
}

function listLayers(data) {
  const swipe = byId("swipe"), list = byId("layers");
  swipe.append(option("nothing", ""));
  for (const group of groupsOf(data)) {
    const own = data.quantities.filter((quantity) => quantity.group === group);
    const box = element("details", "", { className: "group" }, element("summary", group));
    box.append(...own.map(({ name, title }) => input(title, { type: "radio", name: "layer", value: name })));
    if (group === "Farm" && data.themes.length) {
      const choices = [{ name: "", title: "Nothing" }, ...data.themes];
      box.append(element("h2", "Colour the turbines by"));
      box.append(...choices.map(({ name, title }) => input(title, { type: "radio", name: "theme", value: name, checked: !name })));
    }
    if (group === "Inputs") {
      box.append(...data.outlines.map(({ title }, n) => input(title, { type: "checkbox", name: "outline", value: n, checked: true })));
    }
    list.append(box);
    if (own.length) swipe.append(element("optgroup", "", { label: group }, ...own.map(({ name, title }) => option(title, name))));
  }
  list.firstChild?.setAttribute("open", "");
  for (const control of [swipe, byId("opacity")]) control.parentElement.hidden = !data.quantities.length;
  if (!data.quantities.length) return;
  list.append(Object.assign(input("No layer", { type: "radio", name: "layer", value: "" }), { id: "no-layer" }));
  list.querySelector("input[name=layer]").checked = true;
}

/** Picks one plane of a quantity by two selectors, and keeps their choice for the next quantity. */
class Chooser {
  constructor(prefix) {
    this.selects = { height: byId(`${prefix}height`), sector: byId(`${prefix}sector`) };
    this.wanted = { height: null, sector: "all" };
    for (const [key, select] of Object.entries(this.selects)) {
      select.addEventListener("change", () => (this.wanted[key] = select.value));
    }
  }

  narrowed(planes, key, text) {
    const nameOf = (plane) => String(plane[key] ?? "all"), select = this.selects[key];
    const names = [...new Set(planes.map(nameOf))];
    if (names.join() !== [...select.options].map(({ value }) => value).join()) {
      select.replaceChildren(...names.map((name) => option(text(name), name)));
    }
    const usual = names[key === "height" ? Math.floor(names.length / 2) : 0];
    select.value = names.includes(this.wanted[key]) ? this.wanted[key] : usual;
    select.disabled = names.length < 2;
    return planes.filter((plane) => nameOf(plane) === select.value);
  }

  pick(quantity) {
    let planes = this.narrowed(quantity?.planes ?? [], "height", (name) => (name === "all" ? "any" : `${name} m`));
    planes = this.narrowed(planes, "sector", (name) => (name === "all" ? name : `${plainNumber(Number(name))}°`));
    if (!planes.length) return null;
    const { height, sector } = planes[0];
    const title = quantity.title + (height === null ? "" : ` at ${height} m`) + (sector === null ? "" : ` from ${plainNumber(sector)}°`);
    return { ...quantity, ...planes[0], title, scale: sector === null ? quantity.scale : quantity.sectorScale };
  }
}
