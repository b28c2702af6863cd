// What is drawn over and beside the colours, as SVG: outlines, axes and the colour bar.

const AXIS_NAMES = ["x", "y", "z"];

const line = (from, to) => `M${from.x.toFixed(1)} ${from.y.toFixed(1)}L${to.x.toFixed(1)} ${to.y.toFixed(1)}`;
const between = (a, b, share) => ({
  x: a.x + share * (b.x - a.x),
  y: a.y + share * (b.y - a.y),
  z: a.z + share * (b.z - a.z),
});

/** The part of a line that is in the picture, or null. */
function clipped(a, b, camera) {
  let from = 0;
  let to = 1;
  for (const [start, change, size] of [[a.x, b.x - a.x, camera.width], [a.y, b.y - a.y, camera.height]]) {
    const crossings = [-start / change, (size - start) / change];
    from = Math.max(from, Math.min(...crossings));
    to = Math.min(to, Math.max(...crossings));
  }
  return from < to ? [between(a, b, from), between(a, b, to)] : null;
}

/** The path of a sheet's outline through these points, as far as it is in view and the raster's body does not hide it. */
function outlineOf(points, sheet, camera, raster) {
  const project = camera.projection();
  let path = "";
  for (let k = 0; k < sheet.outline.length; k += 2) {
    const ends = clipped(project(points[sheet.outline[k]]), project(points[sheet.outline[k + 1]]), camera);
    if (ends) {
      path += sheet.normal === SURFACE ? visibleParts(...ends, raster) : line(...ends);
    }
  }
  return path;
}

function visibleParts(a, b, raster) {
  const pieces = Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / 3);
  const isSeen = (end) => !raster.hides(between(a, b, end / pieces));
  let path = "";
  for (let piece = 0; piece < pieces; piece++) {
    if (isSeen(piece) && isSeen(piece + 1)) {
      path += line(between(a, b, piece / pieces), between(a, b, (piece + 1) / pieces));
    }
  }
  return path;
}

/** A frame around a plane, with ticks below it and to its left. */
function drawFrame(svg, camera) {
  const { width, height } = camera;
  let path = `M0 0H${width}V${height}H0Z`;
  const [left, right] = camera.range(0);
  const longest = Math.max(...ticksBetween(left, right, 5).map((tick) => tick.label.length));
  for (const { value, label } of ticksBetween(left, right, width / (25 + 8 * longest))) {
    const x = ((value - left) / (right - left)) * width;
    path += `M${x} ${height}v5`;
    draw(svg, "text", { class: "across", x, y: height + 18 }, label);
  }
  for (const { value, label } of upwardTicks(camera)) {
    const [bottom, top] = camera.range(1);
    const y = ((top - value) / (top - bottom)) * height;
    path += `M0 ${y}h-5`;
    draw(svg, "text", { class: "upward end", x: -8, y: y + 4 }, label);
  }
  draw(svg, "path", { class: "frame", d: path });
  draw(svg, "text", { class: "axis", x: width / 2, y: height + 34 }, AXIS_NAMES[camera.axes[0]]);
  draw(svg, "text", { class: "axis end", x: -8, y: -10 }, AXIS_NAMES[camera.axes[1]]);
}

function upwardTicks(camera) {
  return ticksBetween(...camera.range(1), camera.height / 40);
}

/** Three edges of a 3D body's box with ticks: the lowest in the picture along x and y, and the leftmost along z. */
function drawBoxAxes(svg, camera) {
  const project = camera.projection();
  for (const axis of [0, 1, 2]) {
    const onEdge = (corner, value) =>
      project(data.low.map((low, k) => (k === axis ? value : corner & (1 << k) ? data.high[k] : low)));
    const rank = (corner) => (axis === 2 ? -onEdge(corner, 0).x : onEdge(corner, 0).y);
    const corner = [0, 1, 2, 3, 4, 5, 6, 7].sort((a, b) => rank(b) - rank(a))[0];
    const [from, to] = [onEdge(corner, data.low[axis]), onEdge(corner, data.high[axis])];
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    if (length < 8 || camera.zoom > 100) {
      continue;
    }
    const side = axis === 2 ? -1 : Math.sign(to.x - from.x);
    const outwards = { x: (side * (from.y - to.y)) / length, y: (side * (to.x - from.x)) / length };
    const beside = (point, gap) => ({ x: point.x + gap * outwards.x, y: point.y + gap * outwards.y });
    const write = (point, gap, kind, text) => {
      const { x, y } = beside(point, gap);
      draw(svg, "text", { class: kind, x, y: y + 4 }, text);
    };
    let path = line(from, to);
    for (const { value, label } of ticksBetween(data.low[axis], data.high[axis], length / 55)) {
      const point = onEdge(corner, value);
      path += line(point, beside(point, 5));
      write(point, axis === 2 ? 8 : 16, axis === 2 ? "end" : "", label);
    }
    draw(svg, "path", { class: "frame", d: path });
    write(between(from, to, 0.5), 36, "axis", AXIS_NAMES[axis]);
  }
}

function drawColourBar(svg, title, scale, room) {
  const width = Math.min(room, 640);
  const inset = 30;
  const length = width - 2 * inset;
  svg.replaceChildren();
  svg.setAttribute("width", width);
  svg.setAttribute("height", 54);
  const gradient = draw(svg, "linearGradient", { id: "gradient" });
  data.colours.forEach((colour, k) => draw(gradient, "stop", { offset: k / (data.colours.length - 1), "stop-color": colour }));
  draw(svg, "text", { class: "probe", x: width / 2, y: 14 }, title);
  const fill = scale.low === scale.high ? data.colours[data.colours.length >> 1] : "url(#gradient)";
  draw(svg, "rect", { x: inset, y: 20, width: length, height: 12, fill });
  for (const { value, label } of ticksOfScale(scale, length / 60)) {
    const x = inset + shareOfScale(scale, value) * length;
    draw(svg, "path", { d: `M${x} 32v4` });
    draw(svg, "text", { x, y: 49 }, label);
  }
}
