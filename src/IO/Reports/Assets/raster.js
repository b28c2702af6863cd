// Turns triangles into pixels. It needs no WebGL, which remote desktops often lack.

const NOTHING = -1;
const PALETTE_SIZE = 256;
const NO_VALUE_COLOUR = [200, 200, 200];

const palette = Array.from({ length: PALETTE_SIZE }, (_, index) => {
  const place = (index * (data.colours.length - 1)) / (PALETTE_SIZE - 1);
  const stop = Math.min(Math.floor(place), data.colours.length - 2);
  const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const [from, to] = [channels(data.colours[stop]), channels(data.colours[stop + 1])];
  return plus(from, place - stop, plus(to, -1, from));
});

/** What a camera sees of a sheet: for each pixel the nearest triangle, and the place within it. Any field can then be painted. */
class Raster {
  /** The density is the number of the screen's pixels to one of the page's. */
  constructor(points, sheet, camera, density) {
    this.density = density;
    this.width = Math.round(camera.width * density);
    this.height = Math.round(camera.height * density);
    this.triangles = sheet.triangles;
    const projected = points.map(camera.projection());
    const pixels = this.width * this.height;
    // The place of the triangle's first corner in this.triangles, and the weights of its second and third.
    this.first = new Int32Array(pixels).fill(NOTHING);
    this.u = new Float32Array(pixels);
    this.v = new Float32Array(pixels);
    this.z = new Float32Array(pixels).fill(-Infinity);
    this.light = new Float32Array(sheet.triangles.length / 3);
    for (let first = 0; first < sheet.triangles.length; first += 3) {
      const corners = [0, 1, 2].map((corner) => projected[sheet.triangles[first + corner]]);
      this.light[first / 3] = sheet.normal === SURFACE ? brightness(...corners) : 1;
      this.fill(first, ...corners);
    }
  }

  fill(first, a, b, c) {
    const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
    const left = Math.max(0, Math.floor(this.density * Math.min(a.x, b.x, c.x)));
    const right = Math.min(this.width - 1, this.density * Math.max(a.x, b.x, c.x));
    const top = Math.max(0, Math.floor(this.density * Math.min(a.y, b.y, c.y)));
    const bottom = Math.min(this.height - 1, this.density * Math.max(a.y, b.y, c.y));
    for (let row = top; row <= bottom; row++) {
      const dy = (row + 0.5) / this.density - a.y;
      for (let column = left; column <= right; column++) {
        const dx = (column + 0.5) / this.density - a.x;
        const u = (dx * (c.y - a.y) - (c.x - a.x) * dy) / area;
        const v = ((b.x - a.x) * dy - dx * (b.y - a.y)) / area;
        const z = a.z + u * (b.z - a.z) + v * (c.z - a.z);
        const pixel = row * this.width + column;
        if (u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9 && z > this.z[pixel]) {
          this.first[pixel] = first;
          this.u[pixel] = u;
          this.v[pixel] = v;
          this.z[pixel] = z;
        }
      }
    }
  }

  /** The index of the pixel at a place on the page, or NOTHING if the body is not there. */
  pixelAt(x, y) {
    const column = Math.floor(x * this.density);
    const row = Math.floor(y * this.density);
    const pixel = row * this.width + column;
    const isInside = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return isInside && this.first[pixel] !== NOTHING ? pixel : NOTHING;
  }

  /** Whether the body hides a projected point. One on a steep face is not hidden at all of the pixels around it. */
  hides({ x, y, z }) {
    const hidesAt = (pixel) => pixel !== NOTHING && this.z[pixel] > z + 1;
    return [-1, 1].every((dx) => [-1, 1].every((dy) => hidesAt(this.pixelAt(x + dx, y + dy))));
  }

  /** Interpolates values at the scene's points. */
  interpolate(values, pixel) {
    const first = this.first[pixel];
    const a = values[this.triangles[first]];
    const b = values[this.triangles[first + 1]];
    const c = values[this.triangles[first + 2]];
    return a + this.u[pixel] * (b - a) + this.v[pixel] * (c - a);
  }

  /** The range of the values in view, without this share of the pixels at each end. Null if there are none. */
  range(values, leftOut) {
    const seen = Float64Array.from(this.first, (first, pixel) => (first === NOTHING ? NaN : this.interpolate(values, pixel)))
      .filter((value) => !Number.isNaN(value))
      .sort();
    const skipped = Math.floor(leftOut * seen.length);
    return seen.length > 0 ? { low: seen[skipped], high: seen[seen.length - 1 - skipped] } : null;
  }

  paint(canvas, values, scale) {
    const image = new ImageData(this.width, this.height);
    const bytes = image.data;
    for (let pixel = 0; pixel < this.first.length; pixel++) {
      if (this.first[pixel] !== NOTHING) {
        const share = clamp(shareOfScale(scale, this.interpolate(values, pixel)), 0, 1);
        const colour = Number.isNaN(share) ? NO_VALUE_COLOUR : palette[Math.round(share * (PALETTE_SIZE - 1))];
        const light = this.light[this.first[pixel] / 3];
        bytes[4 * pixel] = light * colour[0];
        bytes[4 * pixel + 1] = light * colour[1];
        bytes[4 * pixel + 2] = light * colour[2];
        bytes[4 * pixel + 3] = 255;
      }
    }
    canvas.width = this.width;
    canvas.height = this.height;
    canvas.getContext("2d").putImageData(image, 0, 0);
  }
}

// A face that is turned away from the reader is a little darker, which shows the shape and keeps the colours readable.
function brightness(a, b, c) {
  const [p, q] = [b, c].map((corner) => [corner.x - a.x, corner.y - a.y, corner.z - a.z]);
  const normal = [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]];
  return 0.8 + (0.2 * Math.abs(normal[2])) / Math.hypot(...normal);
}
