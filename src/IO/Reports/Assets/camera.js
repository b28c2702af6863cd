// Parallel projections of the body onto the picture. Pixels count from the picture's top left corner.

// A more slender plane is stretched to this ratio of sides.
const MOST_SLENDER = 10;
const MOST_ZOOM = 1e7;

// The pixels between a plane body and its frame.
const PADDING = 8;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, factor, b) => a.map((value, axis) => value + factor * b[axis]);
const unit = (axis) => [0, 1, 2].map((other) => (other === axis ? 1 : 0));
const bodySize = plus(data.high, -1, data.low);
const bodyCentre = plus(data.low, 0.5, bodySize);

/** A subclass sets the unit vectors right, up and towards, and gives the pixels per length of the whole view. */
class Camera {
  /** The box that the whole view holds. */
  low = data.low;
  size = bodySize;
  centre = bodyCentre;
  zoom = 1;
  width = 0;
  height = 0;

  /** Whether the reader has chosen the place in view. */
  isAimed = false;

  /** Pixels per length, to the right and up. A stretched axis keeps its scale until the other has caught up. */
  get scales() {
    const whole = this.wholeScales;
    return whole.map((scale) => Math.max(scale, this.zoom * Math.min(...whole)));
  }

  /** How many times larger a length is drawn upwards than to the right. */
  get stretch() {
    return this.scales[1] / this.scales[0];
  }

  /** About how much of the body is in view, along each axis. It is infinite along an axis that is seen end on. */
  get lengthsInView() {
    return bodySize.map((size, axis) =>
      this.axes?.includes(axis) === false ? Infinity : Math.min(size, Math.max(...bodySize) / this.zoom),
    );
  }

  frame({ low, high }) {
    this.low = low;
    this.size = plus(high, -1, low);
    if (this.zoom === 1) {
      this.showAll();
    }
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
    this.centre = moved.map((value, axis) => clamp(value, this.low[axis], this.low[axis] + this.size[axis]));
    this.isAimed = true;
  }

  /** What lies at the pixel (x, y) stays there. */
  zoomBy(factor, x, y) {
    const before = this.scales;
    this.zoomAboutMiddle(factor);
    if (this.zoom > 1) {
      const growth = this.scales.map((scale, direction) => scale / before[direction] - 1);
      this.pan(growth[0] * (this.width / 2 - x), growth[1] * (this.height / 2 - y));
    }
  }

  zoomAboutMiddle(factor) {
    this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    if (this.zoom === 1) {
      this.showAll();
    }
  }

  lookAt(point) {
    this.centre = [...point];
  }

  showAll() {
    this.zoom = 1;
    this.centre = plus(this.low, 0.5, this.size);
    this.isAimed = false;
  }

  /** Goes back to the first view of the whole. */
  reset() {
    this.showAll();
  }
}

/** Looks straight at a 2D body or a cut. */
class PlaneCamera extends Camera {
  constructor(normal) {
    super();
    this.axes = [normal === 0 ? 1 : 0, normal === 2 ? 1 : 2];
    [this.right, this.up] = this.axes.map(unit);
    this.towards = unit(normal);
  }

  /** The ratio of the sides of the whole view. */
  get shape() {
    return clamp(this.size[this.axes[0]] / this.size[this.axes[1]], 1 / MOST_SLENDER, MOST_SLENDER);
  }

  get wholeScales() {
    const width = Math.min(this.width - 2 * PADDING, (this.height - 2 * PADDING) * this.shape);
    return [width / this.size[this.axes[0]], width / this.shape / this.size[this.axes[1]]];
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

  /** Puts a point as near to the middle as it can be with the body still filling the picture. */
  lookAt(point) {
    super.lookAt(point);
    this.axes.forEach((axis, direction) => {
      const inView = ([this.width, this.height][direction] - 2 * PADDING) / this.scales[direction];
      const half = Math.min(inView, this.size[axis]) / 2;
      this.centre[axis] = clamp(point[axis], this.low[axis] + half, this.low[axis] + this.size[axis] - half);
    });
  }

  /** The middle of a sheet's finest cells. */
  middleOf({ detail: [left, bottom, right, top], normal, level }) {
    return plus(plus(unit(normal).map((one) => one * level), (left + right) / 2, this.right), (bottom + top) / 2, this.up);
  }

  /** Fills the picture with a sheet's finest cells, whose middle is drawn at the given point. */
  showDetail({ detail: [left, bottom, right, top] }, middle) {
    const scale = Math.min((this.width - 2 * PADDING) / (right - left), (this.height - 2 * PADDING) / (top - bottom));
    this.zoom = Math.max(1, scale / Math.min(...this.wholeScales));
    this.isAimed = false;
    this.lookAt(middle);
  }
}

/** Looks at a 3D body with z up. At first it stands on the side of a given point, if there is one. */
class OrbitCamera extends Camera {
  constructor(point) {
    super();
    const side = (axis) => (point?.[axis] > bodyCentre[axis] ? 1 : -1);
    this.firstAzimuth = Math.atan2(3 * side(1), 2 * side(0));
    this.reset();
  }

  reset() {
    super.reset();
    this.azimuth = this.firstAzimuth;
    this.elevation = 0.45;
    this.turn(0, 0);
    this.isTurned = false;
  }

  get wholeScales() {
    const extent = (direction) => dot(this.size, direction.map(Math.abs));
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
    this.isTurned = true;
    this.azimuth -= dx / 150;
    this.elevation = clamp(this.elevation + dy / 150, -1.5, 1.5);
    const level = [Math.cos(this.azimuth), Math.sin(this.azimuth), 0];
    const raised = (angle) => [level[0] * Math.cos(angle), level[1] * Math.cos(angle), Math.sin(angle)];
    this.right = [-level[1], level[0], 0];
    this.towards = raised(this.elevation);
    this.up = raised(this.elevation + Math.PI / 2);
  }
}
