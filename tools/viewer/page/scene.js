/* Volumetric and free-view services: their regions or cameras, and the viewer's frustum among them. */
import { add, axesOf, directionOf, distance, outlineOf, vectorOf, viewportOf } from './geometry.js';
import { COLOURS, faded, Perspective, Sketch } from './sketch.js';

/** @import {Pose, Vector} from './geometry.js' */
/** @import {Service} from './service.js' */
/** @import {Spot} from './sketch.js' */
/** @typedef {{low: Vector, high: Vector, name: string, delivery: 'live' | 'coming' | 'off'}} Thing */

/** The corners of each side of a box: bit 0 is high X, bit 1 high Y and bit 2 high Z. */
const SIDES = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
const GRID_LINES = 24;

/** @type {(thing: Thing, corner: number) => Vector} */
const cornerOf = ({ low, high }, corner) =>
  [(corner & 1 ? high : low)[0], (corner & 2 ? high : low)[1], (corner & 4 ? high : low)[2]];

/** @type {(thing: {low: Vector, high: Vector}) => Vector} */
const centreOf = ({ low, high }) => add(low, add(high, low, -1), 0.5);

/** @type {(points: Vector[]) => {low: Vector, high: Vector}} */
function boundsOf(points) {
  /** @type {(pick: (a: number, b: number) => number) => Vector} */
  const extreme = pick => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1]), pick(a[2], b[2])]);
  return { low: extreme(Math.min), high: extreme(Math.max) };
}

/** @type {(service: Service, pose: Pose, cameraShown: number | undefined) => Thing[]} */
export function thingsOf(service, pose, cameraShown) {
  const cameras = service.camerasAround(vectorOf(pose));
  const gaps = cameras.slice(1).map(camera => distance(camera.position, cameras[0].position));
  const size = Math.min(0.15, ...gaps.filter(gap => gap > 0).map(gap => gap / 4));
  const deliveries = new Map(service.groups.map(group => [group, service.deliveryOf(group)]));
  return [
    ...service.boxes.map(box => ({ ...box, name: `Group ${box.group}`, delivery: deliveries.get(box.group) ?? 'off' })),
    ...cameras.map(camera => /** @type {Thing} */ ({
      low: add(camera.position, [size, size, size], -1),
      high: add(camera.position, [size, size, size]),
      name: `${camera.virtual ? 'Virtual' : 'Camera'} ${camera.id}`,
      delivery: camera.id === cameraShown ? 'live' : service.isSelected(camera.texture) ? 'coming' : 'off',
    })),
  ];
}

/** The length that the view is scaled to, in metres. @type {(things: Thing[]) => number} */
export function extentOf(things) {
  if (!things.length) return 4;
  const { low, high } = boundsOf(things.flatMap(thing => [thing.low, thing.high]));
  return Math.max(distance(low, high), 2);
}

/** @type {(view: Perspective, centre: Vector, floor: number, extent: number) => void} */
function drawFloor(view, centre, floor, extent) {
  const step = 10 ** Math.round(Math.log10(extent / 10)), reach = GRID_LINES * step;
  const [x, y] = centre.map(place => Math.round(place / step) * step);
  for (let line = -GRID_LINES; line <= GRID_LINES; line++) {
    const style = { stroke: faded(COLOURS.off, 0.2 * (1 - Math.abs(line) / GRID_LINES)) };
    view.draw([[x + line * step, y - reach, floor], [x + line * step, y + reach, floor]], style);
    view.draw([[x - reach, y + line * step, floor], [x + reach, y + line * step, floor]], style);
  }
}

/** @type {(view: Perspective, pose: Pose, floor: number, length: number) => void} */
function drawViewer(view, pose, floor, length) {
  const eye = vectorOf(pose), spot = view.spotOf(eye);
  const corners = outlineOf(viewportOf(pose), 1).map(ray => add(eye, ray, length));
  const style = { stroke: faded(COLOURS.view, 0.55), fill: faded(COLOURS.view, 0.035) };
  corners.forEach((corner, i) => view.draw([eye, corner, corners[(i + 1) % corners.length]], style));
  view.draw([eye, [pose.x, pose.y, floor]], { stroke: faded(COLOURS.view, 0.4), dash: [3, 4] });
  if (spot) view.sketch.dot(spot, 6, COLOURS.view);
}

/** From above and behind the viewer. @type {(canvas: HTMLCanvasElement, pose: Pose, things: Thing[]) => void} */
export function drawScene(canvas, pose, things) {
  const extent = extentOf(things), sketch = new Sketch(canvas);
  const floor = things.reduce((least, thing) => Math.min(least, thing.low[2]), pose.z);
  const target = add(vectorOf(pose), directionOf(pose.azimuth, 0), extent * 0.15);
  const orientation = { azimuth: pose.azimuth, elevation: -32, tilt: 0 };
  const [x, y, z] = add(target, axesOf(orientation).forward, -extent * 0.75);
  const view = new Perspective(sketch, { ...pose, ...orientation, x, y, z, horizontal_fov: 70 });

  drawFloor(view, target, floor, extent);
  const farthestFirst = things.toSorted((a, b) => distance(centreOf(b), view.eye) - distance(centreOf(a), view.eye));
  for (const thing of farthestFirst) {
    const colour = COLOURS[thing.delivery], on = thing.delivery !== 'off';
    const style = { stroke: faded(colour, on ? 0.9 : 0.4), fill: faded(colour, on ? 0.13 : 0.03) };
    for (const side of SIDES) view.draw(side.map(corner => cornerOf(thing, corner)), style);
    const centre = centreOf(thing), spot = view.spotOf([centre[0], centre[1], thing.high[2]]);
    if (spot) sketch.label([spot[0], spot[1] - 16], thing.name, on ? '#e8edf5' : COLOURS.off);
  }
  drawViewer(view, pose, floor, extent * 0.14);
}

/** From straight above, with X upwards. @type {(canvas: HTMLCanvasElement, pose: Pose, things: Thing[]) => void} */
export function drawPlan(canvas, pose, things) {
  const sketch = new Sketch(canvas), eye = vectorOf(pose);
  const bounds = boundsOf([eye, ...things.flatMap(thing => [thing.low, thing.high])]);
  const centre = centreOf(bounds), [depth, breadth] = add(bounds.high, bounds.low, -1);
  const scale = 0.82 * Math.min(sketch.width / Math.max(breadth, 1), sketch.height / Math.max(depth, 1));
  /** @type {(point: Vector) => Spot} */
  const spotOf = ([x, y]) => [sketch.width / 2 - (y - centre[1]) * scale, sketch.height / 2 - (x - centre[0]) * scale];

  const rays = [-0.5, 0, 0.5].map(side =>
    add(eye, directionOf(pose.azimuth + side * pose.horizontal_fov, 0), 3 * sketch.width / scale));
  sketch.draw([eye, ...rays, eye].map(spotOf), { stroke: faded(COLOURS.view, 0.5), fill: faded(COLOURS.view, 0.07) });
  for (const thing of things) {
    const colour = COLOURS[thing.delivery];
    sketch.draw([...SIDES[0], 0].map(corner => spotOf(cornerOf(thing, corner))), { stroke: colour, fill: faded(colour, 0.3) });
  }
  sketch.dot(spotOf(eye), 4, COLOURS.view);
}
