// What every page plays: a forest with a place for each node, and a frame for each step.

import { lastPassing } from "./geometry.js";

function records({ columns, rows }) {
  return rows.map((row) => {
    const record = {};
    columns.forEach((column, index) => (record[column] = row[index]));
    return record;
  });
}

/**
 * A subclass gives `stepName` and `landmarkName`; `landmarks`, the frames that `[` and `]` go to;
 * and `clock(frame)`, the words for a position.
 */
export class Recording {
  constructor(data) {
    // Each key of the data becomes a field, and each table a list of records.
    for (const [key, value] of Object.entries(data)) {
      this[key] = value?.columns ? records(value) : value;
    }
    this.points = data.points.map(([x, y]) => ({ x, y }));
    this.nodes = [...data.points.keys()];
    this.lastFrame = this.frames.length - 1;
  }

  /** A node's name, for where no word says that it is one. A bare number would read as a value. */
  label(node, names = this.wholeNames) {
    return names[node].replace(/^\d+$/, `${this.numberMark}$&`);
  }

  /** Each way in which a node's name may be drawn, the longest first. */
  labels(node) {
    const forms = [this.wholeNames, this.shortNames, this.shortestNames];
    return new Set(forms.map((names) => this.label(node, names)));
  }

  nodeNamed(name) {
    return this.nodes.find((node) => this.names[node] === name);
  }

  frameOf(event) {
    return Math.max(
      0,
      lastPassing(this.frames, (frame) => frame.event <= event),
    );
  }
}
