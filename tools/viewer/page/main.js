/* Puts the page together: messages come in, and each animation frame draws what has changed. */
import { Controls } from './controls.js';
import { drawMap } from './map.js';
import { drawOverlay } from './overlay.js';
import { canvas, element, Panel, write } from './panel.js';
import { Player } from './player.js';
import { Renderer } from './renderer.js';
import { drawPlan, drawScene, extentOf, thingsOf } from './scene.js';
import { Service } from './service.js';
import { Steering } from './steering.js';
import { follow } from './stream.js';

/** @import {Tile} from './overlay.js' */
/** @import {Layer} from './player.js' */
/** @import {Message} from './stream.js' */

const PANEL_INTERVAL = 200; // milliseconds
const THUMBNAIL_INTERVAL = 1000;
const HEAD_PACE = 0.3; // metres a second, in 3DoF+

const service = new Service();
const player = new Player(service);
const steering = new Steering(service);
const panel = new Panel(service, viewpoint => steering.visit(viewpoint));
const choices = { grid: false, eye: 0 };
const last = { frame: 0, panel: -Infinity, thumbnail: -Infinity, drawing: '', hadPicture: false };
const trouble = { connection: '', graphics: '' };

/** @type {Renderer | undefined} */
let renderer;
try {
  renderer = new Renderer(canvas('picture'));
} catch (error) {
  trouble.graphics = `There can be no picture: ${/** @type {Error} */ (error).message}.`;
}

/** By the id of the button. */
const actions = {
  grid: () => { choices.grid = !choices.grid; },
  eye: () => { choices.eye = 1 - choices.eye; },
  sound: () => { player.sound = !player.sound; },
  guided: () => { steering.guided = !steering.guided; },
  fullscreen: () => document.fullscreenElement ? document.exitFullscreen() : element('stage').requestFullscreen(),
};
for (const [id, action] of Object.entries(actions)) element(id).addEventListener('click', action);

const controls = new Controls(element('drawing'), steering, {
  't': actions.grid, 'm': actions.sound, 'g': actions.guided, 'f': actions.fullscreen,
  '+': () => steering.zoom(0.9), '=': () => steering.zoom(0.9), '-': () => steering.zoom(1 / 0.9),
  'Home': () => steering.home(), 'v': () => steering.visitNext(),
});

/** Whether a drawing of this would differ from the last. @param {unknown} content */
function isNews(content) {
  const before = last.drawing;
  last.drawing = JSON.stringify([content, innerWidth, innerHeight]);
  return last.drawing !== before;
}

/** @type {(layers: Layer[], time: number) => void} */
function showSphere(layers, time) {
  const { pose } = steering, { clientWidth, clientHeight } = element('stage');
  renderer?.drawSphere(layers, choices.eye, pose,
    [Math.round(clientWidth * devicePixelRatio), Math.round(clientHeight * devicePixelRatio)]);
  const thumbnail = time - last.thumbnail > THUMBNAIL_INTERVAL && renderer?.thumbnail();
  if (thumbnail) {
    canvas('thumbnail').getContext('2d')?.putImageData(thumbnail, 0, 0);
    last.thumbnail = time;
  }

  const tiles = service.tiles.flatMap(asset => (asset.coverage ?? []).map(region => /** @type {Tile} */ ({
    region,
    delivery: layers.some(layer => layer.asset.index === asset.index) ? 'live' : service.isSelected(asset) ? 'coming' : 'off',
  })));
  const guide = service.state?.roi?.region;
  element('stage').dataset.sharp = String(tiles.filter(tile => tile.delivery === 'live').length);
  Object.assign(controls, { grip: 1, pace: service.layers[0].head_min ? HEAD_PACE : 0 });
  if (!isNews([pose, tiles, guide, choices.grid])) return;
  drawOverlay(canvas('drawing'), pose, choices.grid ? tiles : [], guide);
  drawMap(canvas('map'), pose, tiles, guide);
}

/** @param {Layer | undefined} camera */
function showScene(camera) {
  const { pose } = steering, things = thingsOf(service, pose, camera?.asset.camera_id);
  write('inset-title', camera ? `Camera ${camera.asset.camera_id}` : '');
  Object.assign(controls, { grip: -1, pace: extentOf(things) / 6 });
  if (!isNews([pose, things])) return;
  drawScene(canvas('drawing'), pose, things);
  drawPlan(canvas('map'), pose, things);
}

/** @returns {[state: string, label: string, message: string]} */
function condition() {
  const { state } = service;
  if (state?.ended) return ['off', 'Ended', 'The stream has ended.'];
  if (trouble.connection) return ['off', 'Offline', trouble.connection];
  if (!state) return ['coming', 'Connecting', ''];
  if (panel.hasSignal) return ['live', 'Live', ''];
  return ['coming', 'No signal', service.kind === 'none' ? `Waiting for a signal on ${state.flow}…` : ''];
}

function showControls() {
  const [state, label, message] = condition(), { assets } = service;
  element('status').dataset.state = state;
  write('status', label);
  write('notice', message || trouble.graphics || player.problem);
  element('notice').classList.toggle('aside', !message && last.hadPicture);
  write('hint', service.state?.traced ? 'A trace is steering this receiver'
    : `Drag to look around · scroll to zoom${controls.pace ? ' · W A S D to walk · Q E down and up' : ''}`);
  write('eye', choices.eye ? 'Right eye' : 'Left eye');
  element('eye').hidden = !assets.some(asset => asset.stereo === 'top-bottom' || asset.stereo === 'side-by-side');
  element('grid').hidden = !service.tiles.length;
  element('sound').hidden = !service.firstOf('soun');
  element('grid').ariaPressed = String(choices.grid);
  element('sound').ariaPressed = String(player.sound);
  element('guided').ariaChecked = String(steering.guided);
  element('guided').toggleAttribute('disabled', service.state?.traced ?? true);
}

/** @param {number} time in milliseconds */
function animate(time) {
  requestAnimationFrame(animate);
  const seconds = (time - last.frame) / 1000, { kind } = service;
  last.frame = time;
  if (time - last.panel > PANEL_INTERVAL || kind !== document.body.dataset.kind) {
    last.panel = time;
    panel.show(steering.pose);
    showControls();
  }
  steering.resize(element('stage').clientWidth / element('stage').clientHeight);
  controls.advance(seconds);
  steering.advance(seconds);
  player.advance(steering.pose);
  const layers = player.layers();
  last.hadPicture = layers.length > 0;
  if (kind === 'sphere') showSphere(layers, time);
  else if (layers.length) renderer?.drawFlat(layers[0], choices.eye);
  if (kind === 'space' || kind === 'cameras') showScene(layers[0]);
}

/** @param {Message} message */
function take(message) {
  switch (message.type) {
    case 'sample':
      return player.takeSample(message);
    case 'asset':
      service.byIndex.set(message.index, message);
      return player.takeAsset(message);
    case 'groups':
      service.boxes = message.boxes;
      return;
    case 'switch':
      return panel.takeSwitch(message.wait);
    case 'state':
      service.state = message;
      panel.takeState(message);
      player.takeState(message);
      return player.advance(steering.pose);
  }
}

requestAnimationFrame(animate);
follow({
  take,
  opened() {
    trouble.connection = '';
    service.state = undefined;
    service.byIndex.clear();
    player.close();
    panel.reconnect();
    steering.reconnect();
  },
  closed(why) {
    trouble.connection = why;
  },
});
