/* The words and figures around the picture. Text from the stream only ever becomes textContent. */
import { COLOURS, faded, Sketch } from './sketch.js';

/** @import {Pose} from './geometry.js' */
/** @import {Service} from './service.js' */
/** @import {Spot} from './sketch.js' */
/** @import {State} from './stream.js' */

const RATE_SECONDS = 2;
const HISTORY = 300; // states, of which there are ten a second
const NOTHING = '–';

/** @type {(id: string) => HTMLElement} */
export const element = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLCanvasElement} */
export const canvas = id => /** @type {HTMLCanvasElement} */ (element(id));

/** @type {(id: string, text: string) => void} */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** @type {(rate: number) => [string, string]} */
const rateOf = rate => rate < 1e6 ? [(rate / 1e3).toFixed(0), 'kbit/s'] : [(rate / 1e6).toFixed(rate < 1e7 ? 2 : 1), 'Mbit/s'];

/** @type {(value: number, digits: number) => string} */
const signed = (value, digits) => String(Number(value.toFixed(digits))).replace('-', '−');

/** @type {(id: string, figure: [string, string] | undefined, note: string) => void} */
function writeFigure(id, figure, note) {
  write(id, figure?.[0] ?? NOTHING);
  write(`${id}-unit`, figure?.[1] ?? '');
  write(`${id}-note`, note);
}

/** @type {(service: Service) => string} */
function describe(service) {
  const [base] = service.layers;
  switch (service.kind) {
    case 'sphere': return `360° video · ${base.projection} · ${base.stereo}`;
    case 'space': return 'Volumetric scene';
    case 'cameras': return 'Free-view video';
    case 'flat': return service.firstOf('vide') ? 'Video' : 'No video';
    default: return '';
  }
}

/** A heading for the map, and how many of its things are on. @type {(service: Service) => [string, boolean[]]} */
function census(service) {
  if (service.kind === 'space')
    return ['Asset groups', service.groups.map(group => service.deliveryOf(group) !== 'off')];
  if (service.kind === 'cameras')
    return ['Cameras', service.camerasAround([0, 0, 0]).map(camera => service.isSelected(camera.texture))];
  return [service.tiles.length ? 'Tiles' : 'Sphere', service.tiles.map(tile => service.isSelected(tile))];
}

export class Panel {
  /** @type {{state: State, rate: number, offered: number}[]} */ #history = [];
  /** @type {number[]} */ #switches = [];
  #listed = '';
  #offered = '';
  #service;
  #visit;

  /**
   * @param {Service} service
   * @param {(viewpoint: number) => void} visit
   */
  constructor(service, visit) {
    this.#service = service;
    this.#visit = visit;
  }

  /** Whether packets have come lately. */
  get hasSignal() {
    return (this.#history.at(-1)?.rate ?? 0) > 0;
  }

  reconnect() {
    this.#history = [];
  }

  /** @param {number} wait seconds from selecting an asset until it could be shown */
  takeSwitch(wait) {
    this.#switches = [...this.#switches.slice(-99), wait * 1000];
  }

  /** @param {State} state */
  takeState(state) {
    const before = this.#history.find(old => old.state.now >= state.now - RATE_SECONDS)?.state ?? state;
    const rate = 8 * (state.bytes - before.bytes) / (state.now - before.now) || 0;
    this.#history = [...this.#history.slice(1 - HISTORY), { state, rate, offered: rate && rate + this.#service.rateLeftOut }];
  }

  /** @param {Pose} pose */
  show(pose) {
    const service = this.#service, { state, kind } = service, [heading, things] = census(service);
    document.body.dataset.kind = kind;
    write('flow', state?.flow ?? '');
    write('description', describe(service));
    write('map-title', heading);
    write('map-count', things.length ? `${things.filter(Boolean).length} of ${things.length} on` : '');
    element('legend').hidden = !things.length;
    write('legend-live', kind === 'space' ? 'renderable' : 'shown');
    const direction = `azimuth ${signed(pose.azimuth, 0)}°  elevation ${signed(pose.elevation, 0)}°`;
    write('pose', kind === 'sphere' ? `${direction}  view ${pose.horizontal_fov.toFixed(0)}°×${pose.vertical_fov.toFixed(0)}°`
      : `${[pose.x, pose.y, pose.z].map(place => signed(place, 1)).join(', ')} m  ${direction}`);
    write('roi', state?.roi ? state.roi.description || 'A region without a description' : 'None at the moment');
    element('roi').classList.toggle('quiet', !state?.roi);
    this.#showViewpoints();
    this.#showFigures();
    this.#showChart();
    this.#showAssets();
  }

  /** The buttons are made again only when the list changes, so that they keep the focus. */
  #showViewpoints() {
    const { viewpoints, state } = this.#service, list = element('viewpoints');
    element('viewpoints-card').hidden = viewpoints.length < 2;
    if (JSON.stringify(viewpoints) !== this.#offered) {
      this.#offered = JSON.stringify(viewpoints);
      list.replaceChildren(...viewpoints.map(({ id, label }) => Object.assign(document.createElement('button'),
        { id: `viewpoint-${id}`, dir: 'auto', textContent: label, onclick: () => this.#visit(id) })));
    }
    for (const button of list.querySelectorAll('button')) {
      button.ariaPressed = String(button.id === `viewpoint-${state?.viewpoint}`);
      button.disabled = state?.traced ?? true;
    }
  }

  #showFigures() {
    const latest = this.#history.at(-1);
    if (!latest) return;
    const { state, rate, offered } = latest, { length: count } = this.#switches;
    const selective = offered > 0 && state.selectable.length > 0 && this.#service.assets.some(asset => asset.bit_rate);
    writeFigure('rate', rateOf(rate), 'received');
    writeFigure('saving', selective ? [(100 * (1 - rate / offered)).toFixed(0), '%'] : undefined,
      selective ? `of ${rateOf(offered).join(' ')} for all` : 'nothing to leave out');
    const lost = 100 * state.packets_lost / (state.packets + state.packets_lost) || 0;
    writeFigure('loss', [lost.toFixed(lost ? 2 : 0), '%'], `${state.packets_lost} lost, ${state.packets_repaired} repaired`);
    const sorted = this.#switches.toSorted((a, b) => a - b);
    writeFigure('switch', count ? [sorted[count >> 1].toFixed(0), 'ms'] : undefined,
      count ? `median; worst ${sorted[count - 1].toFixed(0)} ms` : 'no switch yet');
  }

  #showChart() {
    const sketch = new Sketch(canvas('chart')), history = this.#history.slice(5);
    const top = 1.1 * Math.max(1, ...history.map(point => point.offered));
    for (const [key, colour] of /** @type {const} */ ([['offered', COLOURS.off], ['rate', COLOURS.live]])) {
      /** @type {Spot[]} */
      const line = history.map((point, i) =>
        [sketch.width * i / Math.max(history.length - 1, 1), sketch.height * (1 - point[key] / top)]);
      if (line.length < 2) return;
      sketch.draw([[0, sketch.height], ...line, [sketch.width, sketch.height]], { fill: faded(colour, 0.14) });
      sketch.draw(line, { stroke: colour, width: 1.5 });
    }
  }

  /** Only those that everybody takes; the map has the others. */
  #showAssets() {
    const service = this.#service;
    const rows = service.assets.filter(asset => !service.isSelectable(asset)).slice(0, 8)
      .map(asset => [String(asset.packet_id), asset.asset_id ?? '', asset.track ?? 'waiting']);
    if (JSON.stringify(rows) === this.#listed) return;
    this.#listed = JSON.stringify(rows);
    element('assets-card').hidden = !rows.length;
    element('assets').replaceChildren(...rows.map(cells => {
      const row = document.createElement('tr');
      for (const text of cells) row.insertCell().textContent = text;
      return row;
    }));
  }
}
