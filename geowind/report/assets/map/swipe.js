/* The divider between two layers, each of which has a pane of its own. */

class Swipe {
  constructor(map) {
    Object.assign(this, { map, share: 0.5, divider: byId("divider") });
    const { divider } = this;
    divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
    divider.addEventListener("pointermove", (event) => {
      if (divider.hasPointerCapture(event.pointerId)) this.moveTo(map.mouseEventToContainerPoint(event).x / map.getSize().x);
    });
    divider.addEventListener("keydown", ({ key }) => {
      this.moveTo(this.share + ({ ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 }[key] ?? 0));
    });
    map.on("move zoom resize", () => this.moveTo(this.share));
  }

  show(on) {
    this.divider.hidden = !on;
    this.moveTo(this.share);
  }

  moveTo(share) {
    const { map, divider } = this, far = 1e6;
    this.share = Math.min(Math.max(share, 0), 1);
    divider.style.left = `${100 * this.share}%`;
    divider.setAttribute("aria-valuenow", Math.round(100 * this.share));
    const { x } = map.containerPointToLayerPoint([this.share * map.getSize().x, 0]);
    const clip = (left, right) => (divider.hidden ? "" : `rect(${-far}px, ${right}px, ${far}px, ${left}px)`);
    map.getPane("left").style.clip = clip(-far, x);
    map.getPane("right").style.clip = clip(x, far);
  }

  sideOf(latlng) {
    const { x } = this.map.latLngToContainerPoint(latlng);
    return !this.divider.hidden && x > this.share * this.map.getSize().x ? "right" : "left";
  }
}
