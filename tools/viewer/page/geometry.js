/* Directions on the axes of OMAF 5.1: X forward, Y left, Z up. Angles are in degrees. */

/** @typedef {[number, number, number]} Vector */
/** @typedef {{azimuth: number, elevation: number, tilt: number}} Orientation */
/** @typedef {Orientation & {shape_type: number, azimuth_range: number, elevation_range: number}} Region */
/** @typedef {Orientation & {x: number, y: number, z: number, horizontal_fov: number, vertical_fov: number}} Pose */
/** @typedef {{forward: Vector, left: Vector, up: Vector}} Axes */

export const RADIANS = Math.PI / 180;

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** The same angle from -180 up to 180. @type {(angle: number) => number} */
export const wrap = angle => angle - 360 * Math.floor((angle + 180) / 360);

/** The tangent of half an opening. @type {(opening: number) => number} */
export const spread = opening => Math.tan(Math.min(opening, 179) * RADIANS / 2);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** a + b * factor. @type {(a: Vector, b: Vector, factor?: number) => Vector} */
export const add = (a, b, factor = 1) =>
  [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor];

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...add(a, b, -1));

/** @type {(point: {x: number, y: number, z: number}) => Vector} */
export const vectorOf = point => [point.x, point.y, point.z];

/** @type {(axes: Axes, local: Vector) => Vector} */
export const toGlobal = (axes, [x, y, z]) =>
  add(add(add([0, 0, 0], axes.forward, x), axes.left, y), axes.up, z);

/** @type {(axes: Axes, global: Vector) => Vector} */
export const toLocal = (axes, global) =>
  [dot(global, axes.forward), dot(global, axes.left), dot(global, axes.up)];

/** @type {(azimuth: number, elevation: number) => Vector} */
export function directionOf(azimuth, elevation) {
  const level = Math.cos(elevation * RADIANS);
  return [level * Math.cos(azimuth * RADIANS), level * Math.sin(azimuth * RADIANS),
    Math.sin(elevation * RADIANS)];
}

/** @type {(direction: Vector) => Orientation} */
export const orientationOf = ([x, y, z]) => ({
  azimuth: Math.atan2(y, x) / RADIANS,
  elevation: Math.atan2(z, Math.hypot(x, y)) / RADIANS,
  tilt: 0,
});

/** @type {(a: Orientation, b: Orientation) => number} */
export const angleBetween = (a, b) => Math.acos(clamp(
  dot(directionOf(a.azimuth, a.elevation), directionOf(b.azimuth, b.elevation)), -1, 1)) / RADIANS;

/** @type {(orientation: Orientation) => Axes} */
export function axesOf({ azimuth, elevation, tilt }) {
  const level = {
    forward: directionOf(azimuth, elevation),
    left: directionOf(azimuth + 90, 0),
    up: directionOf(azimuth, elevation + 90),
  };
  const cos = Math.cos(tilt * RADIANS), sin = Math.sin(tilt * RADIANS);
  return { ...level, left: toGlobal(level, [0, cos, sin]), up: toGlobal(level, [0, -sin, cos]) };
}

/** @type {(pose: Pose) => Region} */
export const viewportOf = pose =>
  ({ ...pose, shape_type: 0, azimuth_range: pose.horizontal_fov, elevation_range: pose.vertical_fov });

/**
 * Directions round the edge of a region, a hair inside it so that none is a pole.
 * @type {(region: Region, stepsPerSide?: number) => Vector[]}
 */
export function outlineOf(region, stepsPerSide = 16) {
  const tilted = axesOf(region), level = axesOf({ ...region, tilt: 0 });
  const { azimuth_range: width, elevation_range: height } = region;
  /** @type {(left: number, up: number) => Vector} */
  const locally = (left, up) => region.shape_type === 0 && width < 180 && height < 180
    ? [1, left * spread(width), up * spread(height)]
    : toLocal(level, directionOf(region.azimuth + left * width / 2,
      clamp(region.elevation + up * height / 2, -89.99, 89.99)));
  const steps = Array.from({ length: stepsPerSide }, (_, i) => 2 * i / stepsPerSide - 1);
  return [
    ...steps.map(step => locally(step, 1)), ...steps.map(step => locally(1, -step)),
    ...steps.map(step => locally(-step, -1)), ...steps.map(step => locally(-1, step)),
  ].map(local => toGlobal(tilted, local));
}

/** No point of the region is further from its centre. @type {(region: Region) => number} */
export const radiusOf = region => Math.hypot(region.azimuth_range, region.elevation_range) / 2;
