// Unpacks the page's data. PictureData.cs describes it.

const SURFACE = -1;
const MISSING = 65535;

const data = JSON.parse(document.getElementById("data").textContent);
const moments = data.pictures.moments;
const scenes = new Map(data.pictures.scenes.map((scene) => [scene.id, unpackScene(scene)]));

function decode(base64, ArrayType) {
  return new ArrayType(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}

function unpackScene(scene) {
  const coordinates = decode(scene.points, Float64Array);
  return {
    points: Array.from({ length: coordinates.length / 3 }, (_, k) => [...coordinates.subarray(3 * k, 3 * k + 3)]),
    sheets: scene.sheets.map((sheet) => ({
      ...sheet,
      triangles: decode(sheet.triangles, Int32Array),
      outline: decode(sheet.outline, Int32Array),
    })),
  };
}

/** A field at the points of a moment's scene. It is NaN where it has no value. */
function valuesOf(moment, name) {
  const values = new Float64Array(scenes.get(moment.scene).points.length);
  const field = moment.fields.find((each) => each.name === name);
  if (!field || field.shares === "") {
    return values.fill(field ? field.low : NaN);
  }
  const shares = decode(field.shares, Uint16Array);
  return values.map((_, k) => (shares[k] === MISSING ? NaN : valueOnScale(field, shares[k] / (MISSING - 1))));
}
