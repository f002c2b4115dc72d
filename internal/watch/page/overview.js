// The plots of the whole network: its busiest links, downloads and caches.

import { mostLines, Plot } from "./plots.js";
import { count, hitRatio, percent, portName, rate } from "./words.js";

// Returns the keys with the largest totals, in their own order, so that a line keeps its colour while it stays among them.
function largest(totals) {
  const used = [...totals].filter(([, total]) => total > 0);
  const keys = used.sort((a, b) => b[1] - a[1]).slice(0, mostLines).map(([key]) => key);
  return { keys: keys.sort((a, b) => a - b), of: used.length };
}

function titled(title, { keys, of }, which) {
  return of > keys.length ? `${title}: the ${keys.length} ${which} of ${of}` : title;
}

function totalsOf(frames, column) {
  const totals = new Float64Array(frames[0][column].length);
  for (const frame of frames) frame[column].forEach((value, i) => (totals[i] += value ?? 0));
  return [...totals.entries()];
}

export class Overview {
  constructor(parent, network) {
    this.network = network;
    this.links = new Plot(parent, rate);
    this.rates = new Plot(parent, rate);
    this.windows = new Plot(parent, count);
    this.caches = new Plot(parent, percent, { top: 1 });
  }

  show(frames, shown) {
    const { network } = this;
    const ports = largest(totalsOf(frames, "rate"));
    const portLines = ports.keys.map((port) => ({ label: portName(network, port), value: (frame) => frame.rate[port] }));
    this.links.show(titled("Link rates", ports, "busiest"), frames, portLines, shown);

    const caches = largest(totalsOf(frames, "requests").filter(([id]) => network.nodes[id].hasCache));
    const cacheLines = caches.keys.map((id) => ({ label: network.nodes[id].name, value: (frame) => hitRatio(frame, id) }));
    this.caches.show(titled("Hit ratios", caches, "busiest"), frames, cacheLines, shown);

    this.showDownloads(this.rates, "Download rates", "rate", frames, shown);
    this.showDownloads(this.windows, "Windows", "window", frames, shown);
  }

  // A download that only one frame has would be no line.
  showDownloads(plot, title, column, frames, shown) {
    const seen = new Map();
    const nodes = new Map();
    for (const download of frames.flatMap((frame) => frame.downloads)) {
      if (download[column] == null) continue;
      seen.set(download.id, (seen.get(download.id) ?? -1) + 1);
      nodes.set(download.id, download.node);
    }
    const longest = largest(seen);
    const lines = longest.keys.map((id) => ({
      label: `${this.network.nodes[nodes.get(id)].name} #${id}`,
      value: (frame) => frame.downloads.find((download) => download.id === id)?.[column] ?? null,
    }));
    plot.show(titled(title, { keys: longest.keys, of: seen.size }, "longest"), frames, lines, shown);
  }

  remove() {
    for (const plot of [this.links, this.rates, this.windows, this.caches]) plot.remove();
  }
}
