import { absence } from './groups/absence.js';
import { attachedStops } from './groups/attached-stops.js';
import { clock } from './groups/clock.js';
import { deadlines } from './groups/deadlines.js';
import { firedSpotStop, firedStop, firedTrailingStop, leftoverStop, oversizedStop } from './groups/fired-stops.js';
import { history } from './groups/history.js';
import { limitOrders } from './groups/limit-orders.js';
import { margin } from './groups/margin.js';
import { marketOrders } from './groups/market-orders.js';
import { otherDollar } from './groups/other-dollar.js';
import { outOfReach } from './groups/out-of-reach.js';
import { pace } from './groups/pace.js';
import { positions } from './groups/positions.js';
import { reduceOnly } from './groups/reduce-only.js';
import { spot } from './groups/spot.js';
import { spotStops } from './groups/spot-stops.js';
import { stops } from './groups/stops.js';
import { streams } from './groups/streams.js';
import { trailingStops } from './groups/trailing-stops.js';
import type { Group } from './trial.js';

/** In the order of the report. Stops are fired late, by when it is known whether the demo's prices move. */
export const ALL_GROUPS: readonly Group[] = [
  clock,
  pace,
  absence,
  marketOrders,
  deadlines,
  limitOrders,
  reduceOnly,
  positions,
  margin,
  history,
  streams,
  stops,
  trailingStops,
  attachedStops,
  spot,
  spotStops,
  otherDollar,
  firedStop,
  oversizedStop,
  firedTrailingStop,
  leftoverStop,
  firedSpotStop,
  outOfReach,
];
