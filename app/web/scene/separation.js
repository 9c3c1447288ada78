// The least distance between aircraft that are not vertically separated, for the chart only.

// Levels converted from metres miss the minimum by rounding error.
const ROUNDING_FT = 1e-6;

export class Gauge {
  constructor(scene, side) {
    this.minimumFt = scene.minimumFt - ROUNDING_FT;
    this.side = side;
    this.probes = scene.flights.map((flight) => ({
      flight,
      path: flight[side],
      point: [0, 0, 0],
      velocity: [0, 0, 0],
      feet: 0,
      key: 0,
    }));
    this.axis = widestAxis(this.probes.map(({ path }) => path.points[0]));
  }

  /** NM at one instant; Infinity if no pair counts. */
  at(timeS) {
    return this.around(timeS, 0).nm;
  }

  /**
   * The instant within `reachS` of a time at which a pair comes closest, and the distance then.
   * Evenly spaced samples would step over the bottom of a quick pass.
   */
  around(timeS, reachS) {
    const { present, slackNm } = this.#placed(timeS, reachS);
    const best = { timeS, nm: Infinity };
    for (let first = 0; first < present.length; first++) {
      const a = present[first];
      for (let second = first + 1; second < present.length; second++) {
        const b = present[second];
        const reachNm = best.nm + slackNm;
        if (b.key - a.key > reachNm) break;
        if (squaredNm(a.point, b.point) < reachNm * reachNm)
          this.#improve(best, a, b, timeS, reachS);
      }
    }
    return best;
  }

  /** Those in the air, in order along one axis, and how much nearer a pair can get. */
  #placed(timeS, reachS) {
    let fastest = 0;
    for (const probe of this.probes) {
      probe.path.at(timeS, probe.point, probe.velocity);
      probe.feet = probe.flight.altitudeFt(timeS);
      probe.key = probe.point[this.axis];
      fastest = Math.max(fastest, squaredNm(probe.velocity, ORIGIN));
    }
    // Left in order from the last call, so this sort has little to do.
    this.probes.sort((a, b) => a.key - b.key);
    return {
      present: this.probes.filter(({ path }) => path.covers(timeS)),
      slackNm: 2 * Math.sqrt(fastest) * reachS,
    };
  }

  #improve(best, a, b, timeS, reachS) {
    const climbFt = (Math.abs(a.flight.rateFtS) + Math.abs(b.flight.rateFtS)) * reachS;
    if (Math.abs(a.feet - b.feet) - climbFt >= this.minimumFt) return;
    const closestS = timeS + Math.min(Math.max(timeToClosestS(a, b), -reachS), reachS);
    const whenS = [closestS, timeS].find((candidateS) => this.#counts(a, b, candidateS));
    if (whenS === undefined) return;
    const nm = Math.sqrt(squaredNm(a.path.at(whenS), b.path.at(whenS)));
    if (nm < best.nm) Object.assign(best, { timeS: whenS, nm });
  }

  #counts(a, b, timeS) {
    const apartFt = Math.abs(a.flight.altitudeFt(timeS) - b.flight.altitudeFt(timeS));
    return apartFt < this.minimumFt && a.path.covers(timeS) && b.path.covers(timeS);
  }
}

const ORIGIN = [0, 0, 0];

const squaredNm = (a, b) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

function timeToClosestS(a, b) {
  let closing = 0;
  for (let axis = 0; axis < 3; axis++) {
    closing -= (a.point[axis] - b.point[axis]) * (a.velocity[axis] - b.velocity[axis]);
  }
  return closing / squaredNm(a.velocity, b.velocity) || 0;
}

function widestAxis(points) {
  const spread = (axis) =>
    points.reduce((sum, point) => sum + Math.abs(point[axis] - points[0][axis]), 0);
  return [0, 1, 2].sort((a, b) => spread(b) - spread(a))[0];
}
