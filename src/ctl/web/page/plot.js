// A plot of levels over frequency, drawn at the size of its element.

import { fixed, shape, withAttributes } from "./dom.js";

/** @typedef {{hz: number, db: number}[]} Curve */
/** @typedef {{name: string, curve: Curve}} Line The name is also the line's CSS class. */
/** @typedef {{low: number, high: number}} Range */

const SHOWN_HZ = { low: 20, high: 20000 };
const MARGIN = { left: 36, right: 16, top: 22, bottom: 26 };
const LEAST_SPAN_DB = 20;
const MOST_SPAN_DB = 50;
const STEP_DB = 5;
const LEAST_DECADE_PX = 160;
const LEAST_ROW_PX = 26;

/**
 * The curve's level at the point nearest above `hz`.
 * @param {Curve} curve
 * @param {number} hz
 */
export function levelAt(curve, hz) {
  return (curve.find((point) => point.hz >= hz) ?? curve.at(-1))?.db ?? 0;
}

/**
 * Whole steps that hold the lines within the band.
 * @param {Line[]} lines
 * @param {Range} band
 * @returns {Range}
 */
function fitLevels(lines, band) {
  const levels = lines
    .flatMap(({ curve }) => curve.filter(({ hz }) => hz >= band.low && hz <= band.high))
    .map(({ db }) => db);
  const top = levels.length > 0 ? Math.max(...levels) : 0;
  const bottom = Math.max(Math.min(top, ...levels), top - MOST_SPAN_DB);
  const margin = Math.max((LEAST_SPAN_DB - (top - bottom)) / 2, 1);
  return {
    low: STEP_DB * Math.floor((bottom - margin) / STEP_DB),
    high: STEP_DB * Math.ceil((top + margin) / STEP_DB),
  };
}

export class Plot {
  /** @type {Line[]} */
  #lines = [];
  #shown;
  #band;
  #frame;
  #grid = shape("g");
  #paths = shape("svg", { x: MARGIN.left, y: MARGIN.top });

  levels = { low: -10, high: 10 };
  /** Holds what a user of the plot draws over it, which `onDraw` should place. */
  overlay = shape("g");
  onDraw = () => {};

  /**
   * @param {HTMLElement} frame
   * @param {Range} [shownHz]
   */
  constructor(frame, shownHz = SHOWN_HZ) {
    this.#shown = this.#band = shownHz;
    this.#frame = frame;
    frame.append(shape("svg", {}, this.#grid, this.#paths, this.overlay));
    this.#grid.setAttribute("aria-hidden", "true");
    new ResizeObserver(() => this.#draw()).observe(frame);
  }

  get width() {
    return this.#frame.clientWidth - MARGIN.left - MARGIN.right;
  }

  get height() {
    return this.#frame.clientHeight - MARGIN.top - MARGIN.bottom;
  }

  get pixelsPerDb() {
    return this.height / (this.levels.high - this.levels.low);
  }

  /** @param {number} hz */
  x(hz) {
    const part = Math.log(hz / this.#shown.low) / Math.log(this.#shown.high / this.#shown.low);
    return MARGIN.left + this.width * part;
  }

  /** @param {number} db */
  y(db) {
    return MARGIN.top + (this.levels.high - db) * this.pixelsPerDb;
  }

  /**
   * @param {Line[]} lines
   * @param {Range} [band] What the level axis is fitted to. The rest is shaded.
   * @param {Line[]} [fitted] The lines that it is fitted to, so that plots can share one.
   */
  show(lines, band = this.#shown, fitted = lines) {
    this.#lines = lines.filter(({ curve }) => curve.length > 0);
    this.#band = band;
    this.levels = fitLevels(fitted, band);
    this.#draw();
  }

  /** @param {Curve} curve */
  pathOf(curve) {
    const points = curve.map(({ hz, db }) => `${this.x(hz).toFixed(1)} ${this.y(db).toFixed(1)}`);
    return `M${points.join("L")}`;
  }

  #draw() {
    if (this.width <= 0) {
      return;
    }
    const { width, height } = this;
    this.#grid.replaceChildren(...this.#shading(), ...this.#columns(), ...this.#rows());
    // An inner drawing clips the lines, and this one shares the outer one's coordinates.
    const viewBox = `${MARGIN.left} ${MARGIN.top} ${width} ${height}`;
    withAttributes(this.#paths, { width, height, viewBox }).replaceChildren(
      ...this.#lines.map(({ name, curve }) =>
        shape("path", { class: `line ${name}`, d: this.pathOf(curve) }),
      ),
    );
    this.onDraw();
  }

  #shading() {
    const spans = [
      [this.#shown.low, this.#band.low],
      [this.#band.high, this.#shown.high],
    ];
    return spans
      .filter(([from, to]) => to > from)
      .map(([from, to]) => {
        const [x, width] = [this.x(from), this.x(to) - this.x(from)];
        return shape("rect", { class: "shade", x, width, y: MARGIN.top, height: this.height });
      });
  }

  #columns() {
    const crowded = this.x(1000) - this.x(100) < LEAST_DECADE_PX;
    const multiples = crowded ? [1] : [1, 2, 5];
    const bottom = MARGIN.top + this.height;
    return [10, 100, 1000, 10000]
      .flatMap((decade) => [1, 2, 5].map((multiple) => ({ hz: decade * multiple, multiple })))
      .filter(({ hz }) => hz >= this.#shown.low && hz <= this.#shown.high)
      .flatMap(({ hz, multiple }) => {
        const x = this.x(hz);
        const line = shape("line", { class: "grid", x1: x, x2: x, y1: MARGIN.top, y2: bottom });
        const first = hz === this.#shown.low;
        const words = first ? `${hz} Hz` : hz < 1000 ? String(hz) : `${hz / 1000}k`;
        const label = shape("text", { class: "x", x, y: bottom + 18 }, words);
        return first || multiples.includes(multiple) ? [line, label] : [line];
      });
  }

  #rows() {
    const stepDb = STEP_DB * (STEP_DB * this.pixelsPerDb < LEAST_ROW_PX ? 2 : 1);
    const x = MARGIN.left - 8;
    /** @type {SVGElement[]} */
    const marks = [shape("text", { class: "y", x, y: MARGIN.top - 12 }, "dB")];
    const { low, high } = this.levels;
    for (let db = stepDb * Math.ceil(low / stepDb); db <= high; db += stepDb) {
      const y = this.y(db);
      marks.push(
        shape("line", {
          class: "grid",
          x1: MARGIN.left,
          x2: MARGIN.left + this.width,
          y1: y,
          y2: y,
        }),
        shape("text", { class: "y", x, y: y + 4 }, fixed(db, 0)),
      );
    }
    return marks;
  }
}
