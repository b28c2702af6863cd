// The line of text under the picture. Places are those in the undeformed body.

// A pointer within so many pixels of a probe's mark reads the probe.
const REACH_OF_MOUSE = 6;
const REACH_OF_FINGER = 14;

// The picture has a value for a probe that lies within this fraction of the body's size from its triangles.
const NEAR_PICTURE = 1e-3;

/** The field's range at this time. */
function presentRange(moment, field) {
  return moment.fields.find((each) => each.name === field.name) ?? field;
}

/** The picture holds the field, its values at the scene's points, the shape, the raster, the camera and the probes in view. */
function readoutOf(picture, pointer) {
  const { field, values, shape, raster, camera } = picture;
  const { low, high } = presentRange(shape.moment, field);
  // A value is stored to 1 part in 65,534 of its range, so further digits would be noise.
  const text = (value) => format(value, field.isLog ? 1e-3 * value : Math.max(3e-4 * (high - low), field.resolution));
  const sentence = (value, write, place, resolution, prefix = "") => {
    const axes = AXIS_NAMES.slice(0, shape.scene.sheets.length === 1 ? 2 : 3);
    const coordinates = axes.map((name, axis) => `${name} = ${format(place[axis], resolution)}`).join(", ");
    return `${field.title} = ${Number.isNaN(value) ? "no value" : write(value)} at ${prefix}${coordinates}`;
  };

  const probe = pointer && probeAt(picture.probes, pointer);
  if (probe) {
    const own = valueOfProbe(probe, shape.moment, field.name);
    const inFull = (value) => format(value, Math.max(1e-5 * Math.min(Math.abs(value), field.high - field.low), field.resolution));
    const value = own ?? valueInPicture(probe, shape, values);
    return sentence(value, own === undefined ? text : inFull, probe.at, 1e-9 * Math.max(...bodySize), `probe ${probe.name}, `);
  }
  const pixel = pointer ? raster.pixelAt(pointer.x, pointer.y) : NOTHING;
  if (pixel === NOTHING) {
    const range = text(low) === text(high) ? `${text(high)} everywhere` : `From ${text(low)} to ${text(high)}`;
    return `${range} at this time. Point at the picture for a value.`;
  }
  const place = [0, 1, 2].map((axis) => raster.interpolate(shape.scene.points.map((point) => point[axis]), pixel));
  return sentence(raster.interpolate(values, pixel), text, place, 1 / Math.max(...camera.scales));
}

/** A pointer may name its probe, which tells apart those that are drawn in one place. */
function probeAt(shown, pointer) {
  const distance = (mark) => Math.hypot(mark.x - pointer.x, mark.y - pointer.y);
  const nearest = leastBy(shown, distance);
  return pointer.probe ?? (nearest && distance(nearest) <= (pointer.isFinger ? REACH_OF_FINGER : REACH_OF_MOUSE) && nearest.probe);
}

function valueInPicture(probe, shape, values) {
  const { distance, interpolate } = locate(shape.scene, probe.at);
  const isAbsent = Number.isNaN(valueOfProbe(probe, shape.moment, "pressure"));
  return isAbsent || distance > NEAR_PICTURE * Math.max(...bodySize) ? NaN : interpolate(values);
}
