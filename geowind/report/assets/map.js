"use strict";

const TILE = 256;
const HALF_GLOBE = Math.PI * 6378137;
const MOST_LABELS = 40;
const MARKER_COLOURS = { turbine: "#ffffff", mast: "#e4402a", reference: "#8a96a3", neighbour: "#5b6570", point: "#ffffff" };
const OUTLINE_STYLES = {
  area: { color: "#1d2733", weight: 1.5, fill: false },
  exclusions: { color: "#c0392b", weight: 1, dashArray: "4 3", fillOpacity: 0.1 },
  obstacles: { color: "#5b3a1e", weight: 2, fillOpacity: 0.4 },
};

const byId = (id) => document.getElementById(id);
const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

/** An element whose text, which may be a user's, is never read as markup. */
function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

/** Web Mercator to the site's x and y, by the cubics that the page was given. */
class Projection {
  constructor(given) {
    Object.assign(this, given);
  }

  /** For one northing: a function from easting to [x, y], or null beyond the fit. */
  along(north) {
    const [west, south, east, top] = this.box;
    if (north < south || north > top) return () => null;
    const v = (north - this.centre[1]) / this.size;
    const [a, b] = this.fit.map((c) =>
      [0, 1, 2, 3].map((i) => c[i] + v * (c[i + 4] + v * (c[i + 8] + v * c[i + 12]))),
    );
    return (easting) => {
      if (easting < west || easting > east) return null;
      const u = (easting - this.centre[0]) / this.size;
      return [a[0] + u * (a[1] + u * (a[2] + u * a[3])), b[0] + u * (b[1] + u * (b[2] + u * b[3]))];
    };
  }

  at(latlng) {
    const point = L.CRS.EPSG3857.project(latlng);
    return this.along(point.y)(point.x);
  }
}

/** A grid of 16-bit steps, unpacked when first needed. Step 0 is no data. */
class Raster {
  constructor(given) {
    Object.assign(this, given);
  }

  load() {
    this.loading ??= (async () => {
      const stream = new Blob([bytesOf(this.data)]).stream().pipeThrough(new DecompressionStream("deflate"));
      const planes = new Uint8Array(await new Response(stream).arrayBuffer());
      const steps = new Uint16Array(planes.length / 2);
      for (let n = 0, step = 0; n < steps.length; n++) {
        step = steps[n] = (step + planes[n] + 256 * planes[steps.length + n]) & 0xffff;
      }
      this.steps = steps;
    })();
    return this.loading;
  }

  stored(row, col) {
    if (!this.steps || row < 0 || col < 0 || row >= this.rows || col >= this.cols) return NaN;
    const step = this.steps[row * this.cols + col];
    return step ? this.low + (step - 1) * this.step : NaN;
  }

  /** The value of the cell under a point; for a logarithmic layer, its logarithm. */
  nearest(x, y) {
    return this.stored(Math.floor((this.north - y) / this.cell), Math.floor((x - this.west) / this.cell));
  }

  smooth(x, y) {
    const row = (this.north - y) / this.cell - 0.5, col = (x - this.west) / this.cell - 0.5;
    const i = Math.floor(row), j = Math.floor(col);
    const across = (r) => this.stored(r, j) * (j + 1 - col) + this.stored(r, j + 1) * (col - j);
    return across(i) * (i + 1 - row) + across(i + 1) * (row - i);
  }
}

/** Map tiles whose pixels `paint(x, y, pixels, offset)` colours. */
function paintedTiles(projection, raster, paint, options) {
  const Tiles = L.GridLayer.extend({
    createTile(place, done) {
      const canvas = element("canvas", "", { width: TILE, height: TILE });
      raster.load().then(() => {
        const image = new ImageData(TILE, TILE);
        const pixel = (2 * HALF_GLOBE) / TILE / 2 ** place.z;
        for (let row = 0; row < TILE; row++) {
          const toSite = projection.along(HALF_GLOBE - (place.y * TILE + row + 0.5) * pixel);
          for (let col = 0; col < TILE; col++) {
            const point = toSite((place.x * TILE + col + 0.5) * pixel - HALF_GLOBE);
            if (point) paint(point[0], point[1], image.data, 4 * (row * TILE + col));
          }
        }
        canvas.getContext("2d").putImageData(image, 0, 0);
        done(null, canvas);
      });
      return canvas;
    },
    _wrapCoords: (place) => place, // a site may straddle the date line
  });
  return new Tiles(options);
}

function hillshadeTiles(projection, raster) {
  const paint = (x, y, pixels, at) => {
    const light = raster.smooth(x, y);
    if (Number.isNaN(light)) return;
    pixels[at] = pixels[at + 1] = pixels[at + 2] = 110 + 165 * light;
    pixels[at + 3] = 255;
  };
  return paintedTiles(projection, raster, paint, { zIndex: 1 });
}

function layerTiles(projection, layer) {
  const colours = bytesOf(layer.colours);
  const [low, high] = layer.range.map((end) => (layer.raster.log ? Math.log(end) : end));
  const paint = (x, y, pixels, at) => {
    const value = layer.raster.nearest(x, y);
    if (Number.isNaN(value)) return;
    const share = high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5;
    const colour = 3 * Math.round(255 * share);
    for (let channel = 0; channel < 3; channel++) pixels[at + channel] = colours[colour + channel];
    pixels[at + 3] = 255;
  };
  return paintedTiles(projection, layer.raster, paint, { zIndex: 2, opacity: byId("opacity").value });
}

/** With enough decimals to tell values of the layer's range apart. */
function formatted(value, layer, detail) {
  if (layer.raster.log) return String(Number(value.toPrecision(detail + 1)));
  const span = layer.range[1] - layer.range[0] || Math.abs(value) || 1;
  return value.toFixed(Math.min(Math.max(detail - Math.floor(Math.log10(span)), 0), 4));
}

function showLegend(layer) {
  byId("legend").hidden = !layer;
  if (!layer) return;
  const height = layer.height === null ? "" : ` at ${layer.height} m`;
  byId("legend-title").textContent = layer.title + height + (layer.unit ? ` (${layer.unit})` : "");
  const colours = bytesOf(layer.colours);
  const stops = Array.from({ length: 18 }, (_, n) => `rgb(${colours.slice(45 * n, 45 * n + 3).join()})`);
  byId("legend-ramp").style.background = `linear-gradient(to right, ${stops.join()})`;
  const [low, high] = layer.range;
  const middle = layer.raster.log ? Math.sqrt(low * high) : (low + high) / 2;
  byId("legend-ticks").replaceChildren(...[low, middle, high].map((v) => element("span", formatted(v, layer, 1))));
  const thinned = layer.raster.thinned ? `shown on a coarser grid of ${Math.round(layer.raster.cell)} m` : "";
  byId("legend-note").textContent = [layer.note, thinned].filter(Boolean).join("; ");
}

function showReadout(latlng, point, layer, crs) {
  const lines = [];
  const value = layer && point ? layer.raster.nearest(...point) : NaN;
  if (!Number.isNaN(value)) {
    lines.push(`${formatted(layer.raster.log ? Math.exp(value) : value, layer, 3)} ${layer.unit}`);
  }
  if (point) lines.push(`${point[0].toFixed(0)}, ${point[1].toFixed(0)}  ${crs}`);
  lines.push(`lat ${latlng.lat.toFixed(5)}, lon ${latlng.wrap().lng.toFixed(5)}`);
  Object.assign(byId("readout"), { hidden: false, textContent: lines.join("\n") });
}

function popup(marker) {
  const table = element("table");
  for (const [label, value] of marker.facts) {
    table.insertRow().append(element("th", label), element("td", value));
  }
  const warnings = marker.warnings.map((text) => element("div", text, { className: "warning" }));
  const content = element("div");
  content.append(element("strong", marker.name), table, ...warnings);
  return content;
}

function addObjects(map, data) {
  for (const { kind, shape } of data.outlines) {
    L.geoJSON(shape, { style: OUTLINE_STYLES[kind], interactive: false }).addTo(map);
  }
  const few = data.markers.length <= MOST_LABELS;
  for (const marker of data.markers) {
    const style = { radius: few ? 6 : 4.5, color: "#1d2733", weight: 1.5, fillOpacity: 1 };
    L.circleMarker(marker.at, { ...style, fillColor: MARKER_COLOURS[marker.kind], className: marker.kind })
      .bindPopup(() => popup(marker), { minWidth: 190 })
      .bindTooltip(element("span", marker.name), { permanent: few, direction: "right", className: "name" })
      .addTo(map);
  }
}

/** One radio button for each quantity, in groups; its heights share it. */
function addChoices(layers) {
  const choice = (name, title) => {
    const label = element("label");
    label.append(element("input", "", { type: "radio", name: "layer", value: name }), " ", title);
    return label;
  };
  for (const group of new Set(layers.map((layer) => layer.group))) {
    const titles = new Map(layers.filter((layer) => layer.group === group).map((l) => [l.name, l.title]));
    const box = element("fieldset");
    box.append(element("legend", group), ...[...titles].map((entry) => choice(...entry)));
    byId("layers").append(box);
  }
  if (layers.length) {
    byId("layers").lastChild.after(Object.assign(element("fieldset"), { id: "no-layer" }));
    byId("no-layer").append(choice("", "No layer"));
    byId("layers").querySelector("input").checked = true;
  }
  byId("opacity").parentElement.hidden = !layers.length;
}

function offerHeights(layers) {
  const select = byId("height"), before = select.value;
  const heights = layers.map((layer) => layer.height).filter((height) => height !== null);
  select.parentElement.hidden = !heights.length;
  if (!heights.length) return;
  select.replaceChildren(...heights.map((height) => element("option", `${height} m`, { value: height })));
  select.value = heights.map(String).includes(before) ? before : heights[Math.floor(heights.length / 2)];
}

function startMap(map) {
  const data = JSON.parse(byId("map-data").textContent);
  const projection = new Projection(data.projection);
  for (const layer of data.layers) layer.raster = new Raster(layer.raster);
  map.attributionControl.setPrefix("geowind, Leaflet");
  L.control.scale({ imperial: false }).addTo(map);
  map.invalidateSize();
  map.fitBounds(L.latLngBounds([...data.view, ...data.markers.map((marker) => marker.at)]).pad(0.05));
  if (data.hillshade) hillshadeTiles(projection, new Raster(data.hillshade)).addTo(map);
  addObjects(map, data);
  addChoices(data.layers);

  let shown = null, tiles = null;
  const update = () => {
    const name = document.querySelector("input[name=layer]:checked")?.value;
    const levels = data.layers.filter((layer) => layer.name === name);
    offerHeights(levels);
    shown = levels.find((layer) => String(layer.height) === byId("height").value) ?? levels[0];
    tiles?.remove();
    tiles = shown && layerTiles(projection, shown).addTo(map);
    // Multiplying lets the relief show through the colours.
    if (tiles && data.hillshade) tiles.getContainer().style.mixBlendMode = "multiply";
    showLegend(shown);
  };
  byId("layers").addEventListener("change", update);
  byId("height").addEventListener("change", update);
  byId("opacity").addEventListener("input", (event) => tiles?.setOpacity(event.target.value));
  map.on("mousemove click", async ({ latlng }) => {
    await shown?.raster.load();
    showReadout(latlng, projection.at(latlng), shown, data.crs);
  });
  update();
  window.geowindMap = map;
}
