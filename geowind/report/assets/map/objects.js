/* Turbines, masts and outlines. */

const MOST_LABELS = 40; // in view; with more, a name shows under the cursor
const INK = "#1d2733";

function outlineLayer({ shape, kind, colour, fill, dashed }) {
  const style = { color: colour, weight: 1.5, fillOpacity: fill, dashArray: dashed ? "5 4" : null, className: kind };
  return L.geoJSON(shape, { style, interactive: false, pane: "outlines" });
}

class Markers {
  constructor(map, markers) {
    Object.assign(this, { map, markers, labels: L.layerGroup().addTo(map), few: true });
    const hover = L.layerGroup().addTo(map);
    this.circles = markers.map((marker) =>
      L.circleMarker(marker.at, { color: INK, weight: 1.5, fillOpacity: 1, className: marker.kind, bubblingMouseEvents: false })
        .on("click", () => this.open(marker))
        .on("mouseover", () => this.few || hover.addLayer(this.label(marker)))
        .on("mouseout", () => hover.clearLayers())
        .addTo(map),
    );
    map.on("moveend", () => this.arrange());
    this.arrange();
    this.colour(null);
  }

  label({ at, name }) {
    const options = { permanent: true, direction: "right", className: "name" };
    return L.tooltip(options).setLatLng(at).setContent(element("span", name));
  }

  arrange() {
    const bounds = this.map.getBounds(), seen = this.markers.filter(({ at }) => bounds.contains(at));
    this.few = seen.length <= MOST_LABELS;
    this.labels.clearLayers();
    for (const marker of this.few ? seen : []) this.labels.addLayer(this.label(marker));
    const radius = this.few ? 7.5 : seen.length > 400 ? 4 : 5.5;
    if (radius !== this.radius) for (const circle of this.circles) circle.setRadius(radius);
    this.radius = radius;
  }

  colour(theme) {
    this.markers.forEach(({ values, colour }, n) => {
      const value = values[theme?.name] ?? null;
      this.circles[n].setStyle({ fillColor: value === null ? colour : theme.scale.css(value) });
    });
    showLegend(byId("theme-legend"), theme && { ...theme, title: `Turbines: ${theme.title}` });
  }

  open(marker) {
    if (!this.map.getBounds().contains(marker.at)) this.map.panTo(marker.at, { animate: false });
    openPopup(this.map, marker.at, markerCard(marker));
  }
}
