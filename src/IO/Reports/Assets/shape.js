// The deformed shape: where the body's points are drawn when their displacements are magnified.

const DISPLACEMENTS = ["displacementX", "displacementY", "displacementZ"];

// At first, the largest displacement is drawn as at most this fraction of what is in view.
const FIRST_DISTORTION = 0.1;

/** For each axis, the least and the greatest displacement of the run, with zero between them. */
const reach = DISPLACEMENTS.map((name) => {
  const fields = moments.flatMap((moment) => moment.fields.filter((field) => field.name === name));
  return { low: Math.min(0, ...fields.map((field) => field.low)), high: Math.max(0, ...fields.map((field) => field.high)) };
});

/** The box that holds the body at all times. */
function boxAround(magnification) {
  return {
    low: plus(data.low, magnification, reach.map((axis) => axis.low)),
    high: plus(data.high, magnification, reach.map((axis) => axis.high)),
  };
}

/** A round magnification that shows the deformation in a view of these lengths. It is never below the true scale. */
function suitableMagnification(lengths) {
  const most = Math.min(...reach.map(({ low, high }, axis) => (FIRST_DISTORTION * lengths[axis]) / Math.max(-low, high) || Infinity));
  const decade = 10 ** Math.floor(Math.log10(most));
  return most > 1 && most < Infinity ? decade * [5, 2, 1].find((multiple) => multiple * decade <= most * (1 + 1e-9)) : 1;
}

/** The body at one moment. With a magnification of 0 it is undeformed. */
class Shape {
  constructor(moment, magnification) {
    this.moment = moment;
    this.magnification = magnification;
    this.scene = scenes.get(moment.scene);
    this.points = this.scene.points;
    if (magnification > 0) {
      this.displacements = DISPLACEMENTS.map((name) => valuesOf(moment, name));
      this.points = leadersOf(this.scene).map((k) =>
        this.moved(this.scene.points[k], this.displacements.map((values) => values[k])),
      );
    }
  }

  /** Where a place in the body is drawn, by the picture's displacement there. */
  placeOf(at) {
    return this.magnification > 0 ? this.moved(at, this.displacements.map(locate(this.scene, at).interpolate)) : at;
  }

  /** A component that has no value, such as z in 2D, counts as zero. */
  moved(at, displacement) {
    return plus(at, this.magnification, displacement.map((value) => value || 0));
  }
}

/**
 * For each point, the one that it moves with. A thinned picture has several points in one place where zones meet, with values
 * from a little apart, and would tear there.
 */
function leadersOf(scene) {
  const firstAt = new Map();
  const isThinned = scene.sheets.some((sheet) => sheet.isThinned);
  scene.leaders ??= scene.points.map((point, k) => {
    const key = isThinned ? point.join() : k;
    return firstAt.get(key) ?? firstAt.set(key, k).get(key);
  });
  return scene.leaders;
}

/** The place on a scene's triangles that is nearest to a point: its distance, and a function to interpolate values there. */
function locate(scene, at) {
  scene.located ??= new Map();
  const key = at.join();
  if (!scene.located.has(key)) {
    let best = { distance: Infinity, interpolate: () => NaN };
    for (const { triangles } of scene.sheets) {
      for (let k = 0; k < triangles.length; k += 3) {
        const [a, b, c] = [scene.points[triangles[k]], scene.points[triangles[k + 1]], scene.points[triangles[k + 2]]];
        const gap = (axis) => Math.abs(at[axis] - clamp(at[axis], Math.min(a[axis], b[axis], c[axis]), Math.max(a[axis], b[axis], c[axis])));
        if (gap(0) < best.distance && gap(1) < best.distance && gap(2) < best.distance) {
          const { distance, weights } = nearestInTriangle(at, a, b, c);
          const interpolate = (values) => dot(weights, [0, 1, 2].map((corner) => values[triangles[k + corner]]));
          best = distance < best.distance ? { distance, interpolate } : best;
        }
      }
    }
    scene.located.set(key, best);
  }
  return scene.located.get(key);
}

// The point's foot on the triangle's plane, with any negative weight cut off. The distance is NaN without an area.
function nearestInTriangle(at, a, b, c) {
  const [p, q, r] = [b, c, at].map((point) => plus(point, -1, a));
  const determinant = dot(p, p) * dot(q, q) - dot(p, q) ** 2;
  const u = (dot(q, q) * dot(p, r) - dot(p, q) * dot(q, r)) / determinant;
  const v = (dot(p, p) * dot(q, r) - dot(p, q) * dot(p, r)) / determinant;
  const cut = [1 - u - v, u, v].map((weight) => Math.max(weight, 0));
  const weights = cut.map((weight) => weight / (cut[0] + cut[1] + cut[2]));
  return { weights, distance: Math.hypot(...plus(plus(r, -weights[1], p), -weights[2], q)) };
}
