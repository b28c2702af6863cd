// Parallel projections of the body onto the picture. Pixels count from the picture's top left corner.

// A more slender plane is stretched to this ratio of sides.
const MOST_SLENDER = 10;
const MOST_ZOOM = 1e7;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, factor, b) => a.map((value, axis) => value + factor * b[axis]);
const unit = (axis) => [0, 1, 2].map((other) => (other === axis ? 1 : 0));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const bodySize = plus(data.high, -1, data.low);
const bodyCentre = plus(data.low, 0.5, bodySize);

/** A subclass sets the unit vectors right, up and towards, and gives the pixels per length of the whole view. */
class Camera {
  centre = bodyCentre;
  zoom = 1;
  width = 0;
  height = 0;

  /** Pixels per length, to the right and up. */
  get scales() {
    return this.wholeScales.map((scale) => scale * this.zoom);
  }

  /** A function from a point to its pixel, and its height towards the reader in pixels too. */
  projection() {
    const [across, upwards] = this.scales;
    return (point) => {
      const offset = plus(point, -1, this.centre);
      return {
        x: this.width / 2 + across * dot(offset, this.right),
        y: this.height / 2 - upwards * dot(offset, this.up),
        z: across * dot(offset, this.towards),
      };
    };
  }

  /** Moves the body by so many pixels. Its box cannot leave the picture. */
  pan(dx, dy) {
    const [across, upwards] = this.scales;
    const moved = plus(plus(this.centre, -dx / across, this.right), dy / upwards, this.up);
    this.centre = moved.map((value, axis) => clamp(value, data.low[axis], data.high[axis]));
  }

  /** What lies at the pixel (x, y) stays there. */
  zoomBy(factor, x, y) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, MOST_ZOOM);
    const growth = this.zoom / before - 1;
    this.pan(growth * (this.width / 2 - x), growth * (this.height / 2 - y));
    if (this.zoom === 1) {
      this.showAll();
    }
  }

  showAll() {
    this.zoom = 1;
    this.centre = bodyCentre;
  }
}

/** Looks straight at a 2D body or a cut. */
class PlaneCamera extends Camera {
  constructor(normal) {
    super();
    this.axes = [normal === 0 ? 1 : 0, normal === 2 ? 1 : 2];
    [this.right, this.up] = this.axes.map(unit);
    this.towards = unit(normal);
    const trueShape = bodySize[this.axes[0]] / bodySize[this.axes[1]];
    this.shape = clamp(trueShape, 1 / MOST_SLENDER, MOST_SLENDER);
    this.stretch = trueShape / this.shape;
  }

  get wholeScales() {
    const across = Math.min(this.width - 16, (this.height - 16) * this.shape) / bodySize[this.axes[0]];
    return [across, across * this.stretch];
  }

  /** Takes as much of the room as the body's shape can use. */
  fit(width, height) {
    this.width = Math.round(clamp(height * this.shape, Math.min(width, 260), width));
    this.height = Math.round(clamp(width / this.shape, Math.min(height, 220), height));
  }

  /** The least and the greatest coordinate in view, to the right (0) or up (1). */
  range(direction) {
    const half = [this.width, this.height][direction] / 2 / this.scales[direction];
    const middle = this.centre[this.axes[direction]];
    return [middle - half, middle + half];
  }

  showBox([left, bottom, right, top]) {
    const [across, upwards] = this.wholeScales;
    this.zoom = Math.min(this.width / across / (right - left), this.height / upwards / (top - bottom)) / 1.05;
    this.centre = [...bodyCentre];
    this.centre[this.axes[0]] = (left + right) / 2;
    this.centre[this.axes[1]] = (bottom + top) / 2;
  }
}

/** Looks at a 3D body with z up. At first it stands on the side of the first probe. */
class OrbitCamera extends Camera {
  constructor() {
    super();
    const side = (axis) => (data.probes[0]?.at[axis] > bodyCentre[axis] ? 1 : -1);
    this.azimuth = Math.atan2(3 * side(1), 2 * side(0));
    this.elevation = 0.45;
    this.turn(0, 0);
  }

  get wholeScales() {
    const extent = (direction) => dot(bodySize, direction.map(Math.abs));
    // The rest is room for the axes' labels.
    const scale = Math.min((this.width - 116) / extent(this.right), (this.height - 70) / extent(this.up));
    return [scale, scale];
  }

  fit(width, height) {
    this.width = width;
    this.height = Math.min(width, height);
  }

  /** As if the body were dragged by so many pixels. */
  turn(dx, dy) {
    this.azimuth -= dx / 150;
    this.elevation = clamp(this.elevation + dy / 150, -1.5, 1.5);
    const level = [Math.cos(this.azimuth), Math.sin(this.azimuth), 0];
    const raised = (angle) => [level[0] * Math.cos(angle), level[1] * Math.cos(angle), Math.sin(angle)];
    this.right = [-level[1], level[0], 0];
    this.towards = raised(this.elevation);
    this.up = raised(this.elevation + Math.PI / 2);
  }
}
