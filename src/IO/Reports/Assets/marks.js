// Probes and wells in the picture.

// A well's line bends with the deformed body in so many pieces.
const WELL_PIECES = 8;

const inSpace = (at) => [...at, 0].slice(0, 3);

const probes = data.marks.probes.map((probe) => ({ ...probe, at: inSpace(probe.at) }));

const wells = data.marks.wells.map((well) => {
  const from = inSpace(well.from);
  const span = plus(inSpace(well.to), -1, from);
  const pieces = span.some((length) => length !== 0) ? WELL_PIECES : 0;
  return { name: well.name, points: Array.from({ length: pieces + 1 }, (_, k) => plus(from, k / WELL_PIECES, span)) };
});

function isOnSheet(sheet, at) {
  return sheet.normal === SURFACE || Math.abs(at[sheet.normal] - sheet.level) <= 1e-6 * bodySize[sheet.normal];
}

/** A probe's own value, as in history.csv. It is NaN where its cells are absent, and undefined if it has no such column. */
function valueOfProbe(probe, moment, name) {
  return probe.values[name] && (probe.values[name][moments.indexOf(moment)] ?? NaN);
}

function placeOfProbe(probe, shape) {
  return probe.values.displacementX
    ? shape.moved(probe.at, DISPLACEMENTS.map((name) => valueOfProbe(probe, shape.moment, name)))
    : shape.placeOf(probe.at);
}

/** What a sheet shows of a well: all its points, the one where it passes through a cut, or none. */
function partOnSheet(well, sheet) {
  if (well.points.every((at) => isOnSheet(sheet, at))) {
    return well.points;
  }
  const [from, to] = [well.points[0], well.points.at(-1)];
  const share = (sheet.level - from[sheet.normal]) / (to[sheet.normal] - from[sheet.normal]);
  return share >= -1e-6 && share <= 1 + 1e-6 ? [plus(from, share, plus(to, -1, from))] : [];
}

/** The place that a reader most likely wants to zoom in on: a well, the finest cells, or a probe. Undefined if there is none. */
function landmarkOf(sheet, shape, camera) {
  const well = wells.map((each) => partOnSheet(each, sheet)).find((points) => points.length > 0);
  const probe = probes.find((each) => isOnSheet(sheet, each.at));
  const at = well?.[well.length >> 1] ?? (sheet.detail ? camera.middleOf(sheet) : probe?.at);
  return at && shape.placeOf(at);
}

/** A cut has the marks that lie on it. The surface has all, and those behind it are pale. Returns the probes with their pixels. */
function drawMarks(svg, sheet, shape, camera, raster) {
  const project = camera.projection();
  const isInView = ({ x, y }) => x >= 0 && x <= camera.width && y >= 0 && y <= camera.height;
  const groupAt = (pixel) => draw(svg, "g", { class: sheet.normal === SURFACE && raster.hides(pixel) ? "behind" : "" });
  const labels = [];
  for (const well of wells) {
    const pixels = partOnSheet(well, sheet).map((at) => project(shape.placeOf(at)));
    const pieces = pixels.slice(1).map((to, k) => clipped(pixels[k], to, camera)).filter(Boolean);
    const head = leastBy([...pixels.filter(isInView), ...pieces.flat()], (pixel) => pixel.y);
    if (head) {
      draw(groupAt(pixels[pixels.length >> 1]), "path", { class: "well", d: pieces.map((ends) => line(...ends)).join("") });
      const group = groupAt(head);
      draw(draw(group, "rect", { class: "well", x: head.x - 4, y: head.y - 4, width: 8, height: 8 }), "title", {}, well.name);
      labels.push({ group, name: well.name, ...head });
    }
  }
  const shown = probes
    .filter((probe) => isOnSheet(sheet, probe.at))
    .map((probe) => ({ probe, ...project(placeOfProbe(probe, shape)) }))
    .filter(isInView);
  const probeLabels = shown.map((pixel) => {
    const group = groupAt(pixel);
    draw(draw(group, "circle", { cx: pixel.x, cy: pixel.y, r: 4 }), "title", {}, pixel.probe.name);
    return { group, name: pixel.probe.name, ...pixel };
  });
  drawLabels([...probeLabels, ...labels], camera);
  return shown;
}

/** A label goes above its mark, or else below it. One that would cover another in both places is left out. */
function drawLabels(labels, camera) {
  const taken = [];
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  for (const { group, name, x, y } of labels) {
    const isLeft = x > 0.7 * camera.width;
    for (const baseline of y < 24 ? [y + 17] : [y - 7, y + 17]) {
      const label = draw(group, "text", { class: isLeft ? "probe end" : "probe start", x: x + (isLeft ? -8 : 8), y: baseline }, name);
      const box = label.getBBox();
      if (!taken.some((other) => overlap(box, other))) {
        taken.push(box);
        break;
      }
      label.remove();
    }
  }
}
