/* What the map says of a place or an object. */

const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);
const gridText = (point, crs) => `${point[0].toFixed(0)}, ${point[1].toFixed(0)}  ${crs}`;
const globeText = (latlng) => `lat ${latlng.lat.toFixed(5)}, lon ${latlng.wrap().lng.toFixed(5)}`;

/** A layer's value at a point, or null where it has none. */
async function valueText(layer, point) {
  const value = layer && point ? await layer.raster.value(point) : NaN;
  if (Number.isNaN(value)) return null;
  const name = layer.scale?.classes[value];
  return withUnit(layer.raster.text(value), name ? `(${name})` : layer.unit);
}

async function showReadout(latlng, point, layer, ground, crs) {
  const [value, height] = await Promise.all([valueText(layer, point), valueText(ground, point)]);
  const lines = [value, height && `ground ${height}`, point && gridText(point, crs), globeText(latlng)];
  Object.assign(byId("readout"), { hidden: false, className: value ? "valued" : "", textContent: lines.filter(Boolean).join("\n") });
}

function card(title, facts, charts, ...more) {
  const rows = facts.map(([label, value]) => element("tr", "", {}, element("th", label), element("td", value)));
  const parts = [element("strong", title), element("table", "", {}, ...rows), element("div", "", { className: "charts" }, ...charts)];
  return element("div", "", { tabIndex: -1 }, ...parts, ...more);
}

function markerCard({ name, facts, roses, warnings }) {
  return card(name, facts, roses.map(roseChart), ...warnings.map((text) => element("div", text, { className: "warning" })));
}

/** The wind at a point, from the layers of one resource map: `own(name)` gives their planes. */
async function windAt(point, own, wanted) {
  const levels = own("mean_speed").filter((plane) => plane.sector === null);
  const speeds = await Promise.all(levels.map((plane) => plane.raster.value(point)));
  const known = levels.map((plane, n) => [plane.height, speeds[n]]).filter(([, speed]) => !Number.isNaN(speed));
  if (!known.length) return null;
  const [height] = known.find(([level]) => level === wanted) ?? known.at(-1);
  const whole = (name) => own(name).find((plane) => plane.height === height && plane.sector === null).raster.value(point);
  const sectors = own("frequency").filter((plane) => plane.height === height);
  const values = await Promise.all(sectors.map((plane) => plane.raster.value(point)));
  const charts = [weibullChart(await whole("weibull_a"), await whole("weibull_k"))];
  if (!values.some(Number.isNaN)) charts.unshift(roseChart({ title: "Wind rose", unit: "%", values }));
  return {
    facts: known.map(([level, speed]) => [`Mean wind at ${level} m`, `${speed.toFixed(2)} m/s`]),
    charts,
    note: [`Rose and Weibull at ${height} m`, coarser(sectors[0].raster) && `the rose is ${coarser(sectors[0].raster)}`],
  };
}

/** With several resource maps, the wind is that of the one shown, else of the first that has any. */
async function placeCard(latlng, point, shown, ground, data) {
  const planes = (name) => data.quantities.find((quantity) => quantity.name === name).planes;
  const maps = data.quantities.filter((quantity) => quantity.name.startsWith("frequency") && quantity.sectorScale);
  maps.sort((a, b) => (b.group === shown?.group) - (a.group === shown?.group));
  let wind = null, title = "";
  for (const { name, group } of point ? maps : []) {
    wind = await windAt(point, (wanted) => planes(name.replace("frequency", wanted)), shown?.height);
    title = maps.length > 1 ? `Wind here: ${group}` : "Wind here";
    if (wind) break;
  }
  const repeated = wind && shown?.name.startsWith("mean_speed") && shown.sector === null;
  const facts = [[shown?.title, repeated ? null : await valueText(shown, point)], ...(wind?.facts ?? [])];
  if (shown?.name !== "elevation") facts.push(["Ground", await valueText(ground, point)]);
  const notes = [wind?.note.filter(Boolean).join("; "), point && gridText(point, data.crs), globeText(latlng)];
  const lines = notes.filter(Boolean).map((text) => element("div", "", {}, element("small", text)));
  return card(wind ? title : "Here", facts.filter(([, value]) => value), wind?.charts ?? [], ...lines);
}

/** The keyboard follows into the pop-up, and comes back to where it was. */
function openPopup(map, latlng, content) {
  const size = map.getSize(), width = Math.min(296, size.x - 60), before = document.activeElement;
  const legends = size.x > 700 ? byId("legends").offsetHeight + 30 : 10;
  const options = { minWidth: width, maxWidth: width, maxHeight: size.y - 90, autoPanPaddingBottomRight: [10, legends] };
  const popup = L.popup(options).setLatLng(latlng).setContent(content).openOn(map);
  if (before === byId("find")) return; // its arrow keys step through the objects
  content.focus({ preventScroll: true });
  content.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    popup.close();
    before.focus();
  });
}
