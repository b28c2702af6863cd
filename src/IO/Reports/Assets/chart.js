// Lets a reader take values off a chart by pointer, finger or keyboard. ChartFigure.cs describes the data.

// A pointer picks a point mostly by its place along the x axis. The distance across that counts this much.
const WEIGHT_ACROSS = 0.25;

// Page Up, Page Down, and an arrow with Shift move by so many points.
const LONG_STEP = 10;

class ChartReader {
  chosen = null;

  constructor(figure) {
    this.data = JSON.parse(figure.querySelector(".values").textContent);
    this.curves = this.unpack();
    this.svg = figure.querySelector("svg");
    this.cursor = draw(this.svg, "g", { class: "cursor" });
    this.box = draw(figure, "div", { class: "reading", role: "status" });
    this.svg.setAttribute("role", "application");
    this.svg.setAttribute("aria-label", `${figure.firstChild.textContent}. The arrow keys read its values.`);
    this.listen();
  }

  /** Each curve as a list of points: x and y as text, and along and across as places on those axes in the SVG. */
  unpack() {
    const placeOn = (axis, text) => axis.from + shareOfScale(axis, Number(text)) * (axis.to - axis.from);
    let xs;
    const curves = this.data.curves.map((curve) => {
      xs = curve.x?.split(" ") ?? xs;
      const ys = curve.y === "" ? [] : curve.y.split(" ");
      return ys.map((y, k) => ({ curve, x: xs[k], y, along: placeOn(this.data.x, xs[k]), across: placeOn(this.data.y, y) }));
    });
    return curves.filter((points) => points.length > 0).map((points) => points.sort((a, b) => a.x - b.x));
  }

  listen() {
    const { svg } = this;
    ["pointerdown", "pointermove"].forEach((type) => svg.addEventListener(type, (event) => this.point(event)));
    // A finger leaves as it is lifted, and its value stays until the focus goes elsewhere.
    svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" ? svg.focus({ preventScroll: true }) : this.show(null));
    svg.addEventListener("pointercancel", () => this.show(null));
    const [back, on, before, after] = this.data.isUpright ? ["Down", "Up", "Left", "Right"] : ["Left", "Right", "Up", "Down"];
    listenForKeys(svg, {
      [`Arrow${back}`]: (event) => this.move(event.shiftKey ? -LONG_STEP : -1, 0),
      [`Arrow${on}`]: (event) => this.move(event.shiftKey ? LONG_STEP : 1, 0),
      [`Arrow${before}`]: () => this.move(0, -1),
      [`Arrow${after}`]: () => this.move(0, 1),
      PageUp: () => this.move(-LONG_STEP, 0),
      PageDown: () => this.move(LONG_STEP, 0),
      Home: () => this.move(-Infinity, 0),
      End: () => this.move(Infinity, 0),
      Escape: () => this.show(null),
    });
    svg.addEventListener("focus", () => svg.matches(":focus-visible") && this.move(0, 0));
    svg.addEventListener("blur", () => this.show(null));
  }

  point(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    const [along, across] = this.data.isUpright ? [y, x] : [x, y];
    this.show(leastBy(this.curves.flat(), (point) => Math.hypot(point.along - along, WEIGHT_ACROSS * (point.across - across))));
  }

  /** Goes so many points along the chosen curve, or so many curves further. */
  move(points, curves) {
    const from = this.chosen ?? this.curves[0][0];
    const own = this.curves.findIndex((curve) => curve.includes(from));
    const curve = this.curves.at((own + curves) % this.curves.length);
    const start = curve.indexOf(curves === 0 ? from : leastBy(curve, (point) => Math.abs(point.along - from.along)));
    this.show(curve[clamp(start + points, 0, curve.length - 1)]);
  }

  /** Marks a point, and gives its value beside those that the other curves have at the same x. */
  show(chosen) {
    if (chosen === this.chosen) {
      return;
    }
    this.chosen = chosen;
    this.cursor.replaceChildren();
    this.box.replaceChildren();
    if (!chosen) {
      return;
    }
    const { x, y, isUpright } = this.data;
    const inSvg = (along, across) => (isUpright ? [across, along] : [along, across]);
    draw(this.cursor, "path", { d: `M${inSvg(chosen.along, y.from)}L${inSvg(chosen.along, y.to)}` });
    draw(this.box, "div", {}, `${x.label} = ${chosen.x}`);
    for (const curve of this.curves) {
      const point = curve.includes(chosen) ? chosen : curve.find((each) => each.x === chosen.x);
      if (point) {
        const [cx, cy] = inSvg(point.along, point.across);
        draw(this.cursor, "circle", { cx, cy, r: point === chosen ? 5 : 3, fill: point.curve.colour });
        const style = `border-color: ${point.curve.colour}`;
        draw(this.box, "div", { class: point === chosen ? "value chosen" : "value", style }, `${point.curve.name}: ${point.y}`);
      }
    }
    // The box keeps to the corner that is farthest from the point.
    const [left, top] = inSvg(chosen.along, chosen.across);
    const { width, height } = this.svg.viewBox.baseVal;
    this.box.classList.toggle("right", left < 0.56 * width);
    this.box.classList.toggle("low", top < 0.5 * height);
  }
}

document.querySelectorAll(".chart").forEach((figure) => new ChartReader(figure));
