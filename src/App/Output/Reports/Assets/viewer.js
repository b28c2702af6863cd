// Connects the controls of viewer.html to the picture.

// The stress at a sharp corner or in a stiff wall would otherwise take up the whole colour scale.
const PEAK_SHARE = 0.02;

const element = (id) => document.getElementById(id);

class Viewer {
  raster = null;
  values = null;
  pointer = null;
  isDrawPending = false;

  constructor() {
    element("stills").hidden = true;
    element("viewer").hidden = false;
    const sheets = scenes.get(moments[data.first].scene).sheets;
    this.cameras = sheets.map((sheet) => (sheet.normal === SURFACE ? new OrbitCamera() : new PlaneCamera(sheet.normal)));
    this.fillControls(sheets);
    this.listen();
    this.draw();
    if (this.sheet.detail) {
      this.camera.showBox(this.sheet.detail);
      this.raster = null;
      this.draw();
    }
  }

  get field() {
    return data.fields[element("field").selectedIndex];
  }

  get moment() {
    return moments[element("time").valueAsNumber];
  }

  get scene() {
    return scenes.get(this.moment.scene);
  }

  get sheet() {
    return this.scene.sheets[element("view").selectedIndex];
  }

  get camera() {
    return this.cameras[element("view").selectedIndex];
  }

  fillControls(sheets) {
    const nameOf = (sheet) =>
      sheet.normal === SURFACE
        ? "outer surface"
        : `cut at ${AXIS_NAMES[sheet.normal]} = ${format(sheet.level, 1e-5 * bodySize[sheet.normal])}`;
    element("field").append(...data.fields.map((field) => new Option(field.title, field.name)));
    element("view").append(...sheets.map((sheet) => new Option(nameOf(sheet))));
    element("views").hidden = sheets.length === 1;
    element("time").max = moments.length - 1;
    element("time").value = data.first;
    element("time").hidden = moments.length === 1;
  }

  listen() {
    const zoomInMiddle = (factor) => this.camera.zoomBy(factor, this.camera.width / 2, this.camera.height / 2);
    const buttons = {
      in: () => zoomInMiddle(2),
      out: () => zoomInMiddle(1 / 2),
      whole: () => this.camera.showAll(),
      detail: () => this.camera.showBox(this.sheet.detail),
    };
    Object.entries(buttons).forEach(([id, move]) => element(id).addEventListener("click", () => this.change(move)));
    ["field", "span", "time"].forEach((id) => element(id).addEventListener("input", () => this.drawSoon()));
    element("view").addEventListener("input", () => this.change());
    addEventListener("resize", () => this.change());
    listenForGestures(element("stage"), element("canvas"), {
      point: (x, y) => {
        this.pointer = { x, y };
        this.showValue();
      },
      drag: (dx, dy, isShifted) => this.change(() => this.drag(dx, dy, isShifted)),
      zoom: (factor, x, y) => this.change(() => this.camera.zoomBy(factor, x, y)),
    });
  }

  drag(dx, dy, isShifted) {
    if (this.sheet.normal === SURFACE && !isShifted) {
      this.camera.turn(dx, dy);
    } else if (this.camera.zoom > 1) {
      this.camera.pan(dx, dy);
    }
  }

  /** For all that changes what the camera sees. */
  change(move = () => {}) {
    move();
    this.raster = null;
    this.pointer = null;
    this.drawSoon();
  }

  drawSoon() {
    if (!this.isDrawPending) {
      this.isDrawPending = true;
      requestAnimationFrame(() => {
        this.isDrawPending = false;
        this.draw();
      });
    }
  }

  draw() {
    // A new stage has other triangles.
    if (this.raster?.triangles !== this.sheet.triangles) {
      this.drawGeometry();
    }
    this.values = valuesOf(this.moment, this.field.name);
    const scale = this.colourScale();
    this.raster.paint(element("canvas"), this.values, scale);
    drawColourBar(element("colourbar"), this.field.title, scale, element("viewer").clientWidth);
    element("clock").value = `t = ${format(this.moment.time, this.timeResolution())}`;
    element("detail").hidden = !this.sheet.detail;
    element("whole").disabled = element("out").disabled = this.camera.zoom === 1;
    element("stage").classList.toggle("zoomed", this.camera.zoom > 1);
    element("hint").textContent = this.hint();
    this.showValue();
  }

  // Six digits, or more to tell this time from a close one.
  timeResolution() {
    const { time } = this.moment;
    const gaps = moments.map((moment) => Math.abs(moment.time - time)).filter((gap) => gap > 0);
    return Math.min(1e-5 * time, ...gaps);
  }

  drawGeometry() {
    const { camera, sheet } = this;
    const overlay = this.layOut();
    this.raster = new Raster(this.scene, sheet, camera, Math.min(devicePixelRatio, 2));
    drawOutline(overlay, sheet, camera, this.raster);
    (sheet.normal === SURFACE ? drawBoxAxes : drawFrame)(overlay, camera);
    drawProbes(overlay, sheet, camera, this.raster);
  }

  // Sizes the picture for the window, with margins for a plane's labels. Returns the emptied overlay.
  layOut() {
    const camera = this.camera;
    const fit = (margin) =>
      camera.fit(
        Math.max(120, element("viewer").clientWidth - margin.left - margin.right),
        clamp(innerHeight - 260, 300, 620),
      );
    let margin = { left: 0, right: 0, top: 0, bottom: 0 };
    fit(margin);
    if (this.sheet.normal !== SURFACE) {
      const longest = Math.max(5, ...upwardTicks(camera).map((tick) => tick.label.length));
      margin = { left: 10 + 8 * longest, right: 14, top: 22, bottom: 40 };
      fit(margin);
    }
    const width = margin.left + camera.width + margin.right;
    const height = margin.top + camera.height + margin.bottom;
    element("stage").style.width = `${width}px`;
    element("canvas").style.cssText =
      `left: ${margin.left}px; top: ${margin.top}px; width: ${camera.width}px; height: ${camera.height}px`;
    const overlay = element("overlay");
    overlay.replaceChildren();
    overlay.setAttribute("viewBox", `${-margin.left} ${-margin.top} ${width} ${height}`);
    return overlay;
  }

  /** The field's range at this time. */
  presentRange() {
    return this.moment.fields.find((field) => field.name === this.field.name) ?? this.field;
  }

  colourScale() {
    const ranges = {
      run: () => this.field,
      time: () => this.presentRange(),
      view: () => this.raster.range(this.values, 0) ?? this.field,
      bulk: () => this.raster.range(this.values, PEAK_SHARE) ?? this.field,
    };
    const { low, high } = ranges[element("span").value]();
    return { low, high, isLog: this.field.isLog };
  }

  showValue() {
    if (!this.raster) {
      return;
    }
    const { low, high } = this.presentRange();
    // A value is stored to 1 part in 65,534 of its range, so further digits would be noise.
    const text = (value) => format(value, this.field.isLog ? 1e-3 * value : 3e-4 * (high - low) || undefined);
    const pixel = this.pointer ? this.raster.pixelAt(this.pointer.x, this.pointer.y) : NOTHING;
    if (pixel === NOTHING) {
      element("readout").textContent = `From ${text(low)} to ${text(high)} at this time. Point at the picture for a value.`;
      return;
    }
    const resolution = 1 / Math.max(...this.camera.scales);
    const place = data.low.slice(0, this.cameras.length === 1 ? 2 : 3).map((_, axis) => {
      const coordinates = this.scene.points.map((point) => point[axis]);
      return `${AXIS_NAMES[axis]} = ${format(this.raster.interpolate(coordinates, pixel), resolution)}`;
    });
    const value = this.raster.interpolate(this.values, pixel);
    element("readout").textContent =
      `${this.field.title} = ${Number.isNaN(value) ? "no value" : text(value)} at ${place.join(", ")}`;
  }

  hint() {
    const { zoom, stretch = 1, axes } = this.camera;
    const factor = (value) => format(value, value / 10);
    return [
      zoom > 1 ? `Magnified ${factor(zoom)} times.` : "",
      stretch !== 1 ? `${AXIS_NAMES[axes[stretch > 1 ? 1 : 0]]} is stretched ${factor(Math.max(stretch, 1 / stretch))} times.` : "",
      element("span").value === "bulk" ? "Values beyond the scale have the colours of its ends." : "",
      "To zoom, double-click, pinch, or scroll with Ctrl.",
      this.sheet.normal === SURFACE ? "Drag to turn the body, and with Shift to move it." : "Then drag to move.",
    ].join(" ");
  }
}

new Viewer();
