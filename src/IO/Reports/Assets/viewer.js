// Connects the controls of viewer.html to the picture.

// The stress at a sharp corner or in a stiff wall would otherwise take up the whole colour scale.
const PEAK_SHARE = 0.02;

// A range of fewer than so many steps of the stored values shows only their rounding.
const FEWEST_STEPS = 16;

// An arrow key moves the cross, or with Shift the body, by so many pixels.
const CROSS_STEP = 8;
const DRAG_STEP = 30;

const element = (id) => document.getElementById(id);

class Viewer {
  /** What is drawn; see readoutOf. Its raster is null while the camera has moved and the picture has not yet followed. */
  picture = {};

  /** The pixel that is read, or null. It is marked with a cross if the keys have put it there. */
  pointer = null;

  isDrawPending = false;

  constructor() {
    element("stills").hidden = true;
    element("viewer").hidden = false;
    const sheets = scenes.get(moments[data.first].scene).sheets;
    this.cameras = sheets.map((sheet) => (sheet.normal === SURFACE ? new OrbitCamera(probes[0]?.at) : new PlaneCamera(sheet.normal)));
    this.fillControls(sheets);
    this.listenToControls();
    this.listenToPicture();
    this.draw();
    if (this.sheet.detail) {
      this.showDetail();
      this.picture.raster = null;
      this.draw();
    }
  }

  get field() {
    return data.fields[element("field").selectedIndex];
  }

  get moment() {
    return moments[element("time").valueAsNumber];
  }

  get sheet() {
    return scenes.get(this.moment.scene).sheets[element("view").selectedIndex];
  }

  get camera() {
    return this.cameras[element("view").selectedIndex];
  }

  /** It is 0 for the undeformed body, and while the reader has typed no usable number. */
  get magnification() {
    const typed = element("magnification").valueAsNumber;
    return element("deformed").checked && typed > 0 && typed < 1e30 ? typed : 0;
  }

  fillControls(sheets) {
    const nameOf = (sheet) =>
      sheet.normal === SURFACE
        ? "outer surface"
        : `cut at ${AXIS_NAMES[sheet.normal]} = ${format(sheet.level, 1e-5 * bodySize[sheet.normal])}`;
    element("field").append(...data.fields.map((field) => new Option(field.title, field.name)));
    element("view").append(...sheets.map((sheet) => new Option(nameOf(sheet))));
    element("views").hidden = sheets.length === 1;
    element("deformation").hidden = !data.fields.some((field) => DISPLACEMENTS.includes(field.name));
    element("time").max = moments.length - 1;
    element("time").value = data.first;
    element("time").hidden = moments.length === 1;
  }

  listenToControls() {
    const buttons = {
      in: () => this.zoomIn(),
      out: () => this.camera.zoomAboutMiddle(1 / 2),
      whole: () => this.camera.reset(),
      detail: () => this.showDetail(),
    };
    Object.entries(buttons).forEach(([id, move]) => element(id).addEventListener("click", () => this.change(move)));
    ["field", "span", "time"].forEach((id) => element(id).addEventListener("input", () => this.drawSoon()));
    ["view", "magnification"].forEach((id) => element(id).addEventListener("input", () => this.change()));
    // The default follows the view. A number that the reader has typed takes its place for good.
    element("deformed").addEventListener("input", () => {
      element("magnification").defaultValue = format(suitableMagnification(this.camera.lengthsInView));
      this.change();
    });
    addEventListener("resize", () => this.change());
  }

  listenToPicture() {
    listenForGestures(element("stage"), element("canvas"), {
      point: (x, y, isFinger) => this.read({ x, y, isFinger }),
      drag: (dx, dy, isShifted) => this.change(() => this.drag(dx, dy, isShifted)),
      zoom: (factor, x, y) => this.change(() => this.camera.zoomBy(factor, x, y)),
    });
    const arrow = (dx, dy) => (event) =>
      event.shiftKey
        ? this.change(() => this.drag(DRAG_STEP * dx, DRAG_STEP * dy, false), this.cross)
        : this.moveCross(CROSS_STEP * dx, CROSS_STEP * dy);
    const zoom = (factor) => () => this.change(() => this.camera.zoomBy(factor, this.cross.x, this.cross.y), this.cross);
    listenForKeys(element("stage"), {
      ArrowLeft: arrow(-1, 0),
      ArrowRight: arrow(1, 0),
      ArrowUp: arrow(0, -1),
      ArrowDown: arrow(0, 1),
      "+": zoom(2),
      "=": zoom(2),
      "-": zoom(1 / 2),
      Home: () => this.change(() => this.camera.reset()),
      p: () => this.readNextProbe(),
      P: () => this.readNextProbe(),
    });
    element("stage").addEventListener("focus", () => element("stage").matches(":focus-visible") && this.read(this.cross));
  }

  /** The keys go on from the pointer, or start in the middle. */
  get cross() {
    const { width, height } = this.camera;
    const { x, y } = this.pointer ?? { x: width / 2, y: height / 2 };
    return { x: clamp(x, 0, width - 1), y: clamp(y, 0, height - 1), isCross: true };
  }

  moveCross(dx, dy) {
    const { camera } = this;
    const wanted = { x: this.cross.x + dx, y: this.cross.y + dy };
    this.pointer = wanted;
    const cross = this.cross;
    if (camera.zoom > 1 && (cross.x !== wanted.x || cross.y !== wanted.y)) {
      this.change(() => camera.pan(-DRAG_STEP * Math.sign(dx), -DRAG_STEP * Math.sign(dy)), cross);
    } else {
      this.read(cross);
    }
  }

  readNextProbe() {
    const shown = this.picture.probes;
    const next = shown[(shown.findIndex((mark) => mark.probe === this.pointer?.probe) + 1) % shown.length];
    this.read(next ? { ...next, isCross: true } : this.cross);
  }

  drag(dx, dy, isShifted) {
    if (this.sheet.normal === SURFACE && !isShifted) {
      this.camera.turn(dx, dy);
    } else if (this.camera.zoom > 1) {
      this.camera.pan(dx, dy);
    }
  }

  // Until the reader has aimed the camera, its middle may hold nothing of interest.
  zoomIn() {
    const { camera } = this;
    camera.zoomAboutMiddle(2);
    const landmark = !camera.isAimed && landmarkOf(this.sheet, this.picture.shape, camera);
    if (landmark) {
      camera.lookAt(landmark);
    }
  }

  showDetail() {
    this.camera.showDetail(this.sheet, this.picture.shape.placeOf(this.camera.middleOf(this.sheet)));
  }

  /** For all that changes what the camera sees. */
  change(move = () => {}, pointer = null) {
    move();
    this.picture.raster = null;
    this.pointer = pointer;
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
    const { picture, camera, field, moment, magnification } = this;
    // A new stage has other triangles, and a deformed body moves with time.
    const isStale = picture.raster?.triangles !== this.sheet.triangles || (magnification > 0 && picture.shape.moment !== moment);
    picture.shape = new Shape(moment, magnification);
    Object.assign(picture, { camera, field, values: valuesOf(moment, field.name) });
    if (isStale) {
      this.drawGeometry();
    }
    const scale = this.colourScale();
    picture.raster.paint(element("canvas"), picture.values, scale);
    const title = magnification > 0 ? `${field.title}, with displacements × ${format(magnification)}` : field.title;
    drawColourBar(element("colourbar"), title, scale, element("viewer").clientWidth);
    element("clock").value = `t = ${format(moment.time, this.timeResolution())}`;
    element("detail").hidden = !this.sheet.detail;
    element("factor").hidden = !element("deformed").checked;
    element("out").disabled = camera.zoom === 1;
    element("whole").disabled = camera.zoom === 1 && !camera.isTurned;
    element("whole").textContent = this.sheet.normal === SURFACE ? "Reset" : "Whole";
    element("stage").classList.toggle("zoomed", camera.zoom > 1);
    element("hint").textContent = this.hint();
    this.read(this.pointer);
  }

  // Six digits, or more to tell this time from a close one.
  timeResolution() {
    const { time } = this.moment;
    const gaps = moments.map((moment) => Math.abs(moment.time - time)).filter((gap) => gap > 0);
    return Math.min(1e-5 * time, ...gaps);
  }

  drawGeometry() {
    const { camera, sheet, picture } = this;
    const { shape } = picture;
    camera.frame(boxAround(shape.magnification));
    const overlay = this.layOut();
    const raster = new Raster(shape.points, sheet, camera, Math.min(devicePixelRatio, 2));
    if (shape.magnification > 0) {
      draw(overlay, "path", { class: "undeformed", d: outlineOf(shape.scene.points, sheet, camera, raster) });
    }
    const outline = outlineOf(shape.points, sheet, camera, raster);
    draw(overlay, "path", { class: "halo", d: outline });
    draw(overlay, "path", { class: "outline", d: outline });
    (sheet.normal === SURFACE ? drawBoxAxes : drawFrame)(overlay, camera);
    Object.assign(picture, { raster, probes: drawMarks(overlay, sheet, shape, camera, raster) });
    draw(overlay, "path", { id: "cross" });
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

  /** A range that is only noise gets one colour. */
  colourScale() {
    const { field, moment } = this;
    const { raster, values } = this.picture;
    const present = presentRange(moment, field);
    const sharing = field.sharing.map((name) => presentRange(moment, { ...field, name }));
    const ranges = {
      run: () => field,
      time: () => ({ low: Math.min(...sharing.map(({ low }) => low)), high: Math.max(...sharing.map(({ high }) => high)) }),
      view: () => raster.range(values, 0) ?? field,
      bulk: () => raster.range(values, PEAK_SHARE) ?? field,
    };
    const { low, high } = ranges[element("span").value]();
    const steps = (shareOfScale(present, high) - shareOfScale(present, low)) * MISSING;
    const isNoise = high - low <= Math.max(field.resolution, 1e-10 * high) || (present.low < present.high && steps < FEWEST_STEPS);
    const middle = Number(format((low + high) / 2, Math.max(high - low, field.resolution) || undefined));
    return isNoise ? { low: middle, high: middle, isLog: false } : { low, high, isLog: field.isLog };
  }

  read(pointer) {
    this.pointer = pointer;
    if (this.picture.raster) {
      // A probe that the keys have chosen moves with the deformed body.
      const { x, y } = this.picture.probes.find((mark) => mark.probe === pointer?.probe) ?? pointer ?? {};
      element("cross").setAttribute("d", pointer?.isCross ? `M${x - 9} ${y}h18M${x} ${y - 9}v18` : "");
      element("readout").textContent = readoutOf(this.picture, pointer);
    }
  }

  hint() {
    const { zoom, stretch, axes } = this.camera;
    const factor = (value) => format(value, value / 10);
    const span = element("span").value;
    const most = Math.max(stretch, 1 / stretch);
    return [
      zoom > 1 ? `Zoomed in ${factor(zoom)} times.` : "",
      most > 1.05 ? `${AXIS_NAMES[axes[stretch > 1 ? 1 : 0]]} is stretched ${factor(most)} times.` : "",
      this.magnification > 0 ? "The grey outline and the readout's coordinates are those of the undeformed body." : "",
      this.field.sharing.length > 1 && (span === "run" || span === "time") ? "The networks' pressures share this scale." : "",
      span === "bulk" ? "Values beyond the scale have the colours of its ends." : "",
      "To zoom, double-click, pinch, or scroll with Ctrl.",
      this.sheet.normal === SURFACE ? "Drag to turn the body, and with Shift to move it." : "Then drag to move.",
    ].join(" ");
  }
}

new Viewer();
