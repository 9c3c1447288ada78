// Points are [x, y, z] in NM: flat for the plane, from the Earth's centre for the globe.

export const RADIANS = Math.PI / 180;

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const plus = (a, b, times = 1) => [
  a[0] + b[0] * times,
  a[1] + b[1] * times,
  a[2] + b[2] * times,
];

export const minus = (a, b) => plus(a, b, -1);

export const length = (a) => Math.sqrt(dot(a, a));

export const mean = (points) =>
  points.reduce((sum, point) => plus(sum, point, 1 / points.length), [0, 0, 0]);

/** The turn from one track to another, right positive, degrees. */
export const turnBetween = (fromDeg, toDeg) => ((((toDeg - fromDeg) % 360) + 540) % 360) - 180;
