/* Colour scales, and their legends. */

class Scale {
  constructor({ low, high, ticks, log, classes, colours }) {
    Object.assign(this, { ticks, log, classes, colours: bytesOf(colours) });
    [this.low, this.high] = [low, high].map((end) => this.stored(end));
  }

  /** A value as a raster of this scale stores it. */
  stored(value) {
    return this.log ? Math.log(value) : value;
  }

  share(stored) {
    return Math.min(Math.max((stored - this.low) / (this.high - this.low), 0), 1);
  }

  /** Where in `colours` a stored value's red, green and blue begin. */
  offset(stored) {
    return 3 * Math.round(255 * this.share(stored));
  }

  css(stored) {
    const at = this.offset(stored);
    return `rgb(${this.colours.slice(at, at + 3).join()})`;
  }

  /** The interval of contours, or null where they would mean nothing. */
  get interval() {
    return this.log || this.classes.length ? null : roundedUp((this.high - this.low) / 20);
  }
}

/** Fill a legend's box, or hide it if there is nothing `shown`. */
function showLegend(box, shown, notes = []) {
  box.hidden = !shown;
  if (!shown) return;
  const { scale, title, unit } = shown, count = scale.classes.length;
  const stops = count
    ? scale.ticks.map((tick) => `${scale.css(tick)} ${(100 * tick) / count}% ${(100 * (tick + 1)) / count}%`)
    : Array.from({ length: 18 }, (_, n) => scale.css(scale.low + (n / 17) * (scale.high - scale.low)));
  const ramp = element("div", "", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
  const texts = count ? scale.classes : scale.ticks.map(plainNumber);
  const crowded = !count && texts.length * Math.max(...texts.map((text) => text.length)) > 30;
  const ticks = scale.ticks.map((tick, n) => {
    const label = element("span", texts[n], { hidden: crowded && n % 2 !== Number(texts.length % 4 === 3) });
    label.style.left = `${100 * (count ? (n + 0.5) / count : scale.share(scale.stored(tick)))}%`;
    return label;
  });
  box.replaceChildren(
    element("strong", title + (unit ? ` (${unit})` : "")),
    ramp,
    element("div", "", { className: "ticks" }, ...ticks),
    element("small", notes.filter(Boolean).join("; ")),
  );
}

const coarser = (raster) => raster.thinned && `shown on a coarser grid of ${Math.round(raster.cell)} m`;
