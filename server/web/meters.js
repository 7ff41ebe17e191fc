// The bar plots: volumes to choose among, and eigenvalues.
import { brief, make } from "./dom.js";

const MAX_EIGENVALUES = 8;

/** @param {HTMLElement} bar @param {number} share */
function setWidth(bar, share) {
  bar.style.width = `${100 * (share || 0)}%`;
  return bar;
}

/** Radio buttons, each with the volume of its box. */
export class VolumeChoice {
  /** @param {HTMLElement} parent @param {Record<string, string>} labels by value */
  constructor(parent, labels) {
    this.rows = Object.entries(labels).map(([value, label], i) => {
      const radio = make("input", { type: "radio", name: parent.id, value, checked: i === 0 });
      const [volume, ratio, bar] = ["", "hint", "bar"].map((className) =>
        make("span", { className }),
      );
      const row = make(
        "label",
        { className: "meter", title: value },
        radio,
        make("span", {}, label),
        volume,
        ratio,
        bar,
      );
      parent.append(row);
      return { value, radio, volume, ratio, bar, row };
    });
  }

  get value() {
    return (this.rows.find(({ radio }) => radio.checked) ?? this.rows[0]).value;
  }

  get offered() {
    return this.rows.filter(({ row }) => !row.hidden).map(({ value }) => value);
  }

  /** @param {string[]} values */
  set offered(values) {
    if (!values.includes(this.value)) this.rows[0].radio.checked = true;
    for (const { row, value } of this.rows) row.hidden = !values.includes(value);
  }

  /** @param {Map<string, number>} volumes by value, where they are known */
  show(volumes) {
    const least = Math.min(...volumes.values());
    const most = Math.max(...volumes.values());
    for (const { value, volume, ratio, bar } of this.rows) {
      const own = volumes.get(value);
      const excess = (own ?? NaN) / least;
      volume.textContent = own === undefined ? "–" : brief(own);
      ratio.textContent = Number.isFinite(excess)
        ? `×${excess < 100 ? excess.toFixed(2) : "99+"}`
        : "";
      setWidth(bar, (own ?? 0) / most);
    }
  }
}

/** @param {HTMLElement} list @param {import("./api.js").Components} components */
export function showSpectrum(list, { eigenvalues, explained }) {
  const percent = (/** @type {number} */ share) => `${(100 * share).toFixed(1)}%`;
  const rows = eigenvalues
    .slice(0, MAX_EIGENVALUES)
    .map((value, i) =>
      make(
        "li",
        { className: "meter" },
        make("span", {}, `λ${i + 1}`),
        setWidth(make("span", { className: "bar" }), value / eigenvalues[0]),
        make("span", {}, brief(value)),
        make("span", { className: "hint" }, percent(explained[i])),
      ),
    );
  const rest = explained.slice(MAX_EIGENVALUES);
  const share = percent(rest.reduce((sum, x) => sum + x, 0));
  if (rest.length > 0)
    rows.push(make("li", { className: "hint" }, `${rest.length} more, with ${share}`));
  list.replaceChildren(...rows);
}
