import { createRandom } from './random.js';
import { START } from './timeline.js';

export type Mix = ReturnType<typeof drawMix>;

export type Mishap = (typeof MISHAPS)[number];

const MISHAPS = ['kill', 'stop', 'freeze', 'cut off'] as const;

/** Every fifth seed runs several instances on one database. */
export function isClusterSeed(seed: number): boolean {
  return seed % 5 === 2;
}

function drawCluster(seed: number) {
  const { chance, pick, between } = createRandom(seed, 'cluster');
  const hasOneClock = chance(0.5);
  return {
    /** One for each host, on top of `hostClockOffsetMs`. */
    clockOffsetsMs: Array.from({ length: between(2, 3) }, () => (hasOneClock ? 0 : pick([0, -20_000, -400, 3000]))),
    databaseOffsetMs: pick([0, -90_000, 7_200_000]),
    databaseLatencyMs: pick([0, 2, 30]),
    mishaps: Array.from({ length: between(1, 4) }, () => pick<Mishap>([...MISHAPS, 'freeze'])),
    freezeRate: pick([0, 0, 0.01, 0.04]),
    newsLossRate: pick([0, 0, 0.3, 1]),
  };
}

const RELISTINGS = ['delisting with a fill', 'delisting with a bill', 'rename', 'rescale'] as const;

export type BadDay = NonNullable<ReturnType<typeof drawBadDay>>;

/** What OKX itself does wrong in a seed, or does in its own way for this account. Null for half of the seeds. */
function drawBadDay(seed: number) {
  const { chance, pick, between } = createRandom(seed, 'bad day');
  if (chance(0.5)) return null;
  return {
    /** Nothing else goes wrong, so that the bridge can be held to its times. */
    isAlone: chance(0.5),
    refusalSpells: chance(0.35) ? between(1, 4) : 0,
    garblings: chance(0.3) ? between(1, 3) : 0,
    wrongBalances: chance(0.12) ? between(1, 2) : 0,
    freeLagMs: chance(0.12) ? pick([300, 3000, 8000]) : 0,
    hasOddStopOrders: chance(0.25),
    hasHiddenCap: chance(0.15),
    hasOwnFees: chance(0.2),
    lacksPositionsChannel: chance(0.2),
    relisting: chance(0.6) ? pick([...RELISTINGS, 'rename', 'rescale', 'rescale'] as const) : null,
  };
}

/** The moment that comes `offsetMs` into a run, not counting its idle gap. */
export function momentOf({ idle }: Mix, offsetMs: number): number {
  return START + offsetMs + (idle && offsetMs >= idle.afterMs ? idle.forMs : 0);
}

/** Which features and faults a seed has. Most have only some, so that every check has seeds to which it applies. */
export function drawMix(seed: number) {
  const { chance, pick, between } = createRandom(seed, 'mix');
  const badDay = drawBadDay(seed);
  const isPyramiding = chance(0.25);
  // How soon the bridge reacts can be judged only away from faults.
  const [isPlain, isCalm] = isPyramiding ? [false, chance(0.5)] : [chance(0.25), chance(0.12)];
  const isCrowded = isPyramiding || chance(0.35);
  // That other instruments trade on shows only where nothing else may keep them from it.
  const hasFeatures = !isPlain && !(badDay?.isAlone && badDay.garblings > 1);
  const feature = (probability: number) => chance(isCrowded ? Math.sqrt(probability) : probability) && hasFeatures;
  const hasFaults = !isCalm && !badDay?.isAlone;
  const fault = (probability: number, ...levels: number[]) => (chance(probability) && hasFaults ? pick(levels) : 0);
  const durationMs = between(8, 30) * 1000;
  return {
    durationMs,
    /**
     * A gap in the middle of the run. Checkpoints trail by five minutes, so after the shorter ones they pass through
     * the first half's facts while the second half trades.
     */
    idle: chance(0.06)
      ? {
          afterMs: between(2, durationMs / 2000 - 1) * 2000 - 1,
          forMs: pick([296_000, 310_000, 370_000, 400_000]),
          isAsleep: chance(0.2),
        }
      : null,
    latencyMs: pick([2, 10, 50, 150]),
    syncMs: pick([0, 0, 1, 8]),
    hasStream: chance(0.7),

    hasSpot: chance(0.4) || Boolean(badDay?.wrongBalances || badDay?.freeLagMs),
    isLongShort: chance(0.25),
    hasSmallCap: chance(0.15),
    /** Strategies mostly add and take part off, so that stops and resting orders see their position change. */
    isPyramiding,
    hasSwaps: chance(0.5),
    hasResends: chance(0.5),
    hasLateAlerts: feature(0.25),
    hasShortMaxLag: feature(0.35),
    hasLimitOrders: feature(0.5),
    hasStops: feature(0.6) || Boolean(badDay?.hasOddStopOrders),
    hasRiskLimits: feature(0.35),
    hasOperator: feature(0.25),
    hasHandTrades: feature(0.4),
    /** Among the trades by hand, the user opens positions, turns them round, and takes or locks the bot's coins. */
    hasOwnPositions: chance(0.6),
    hasMovedStops: feature(0.4),
    /** Funding, and a dated future's settlements. */
    hasPayments: chance(0.5),
    hasPriceJumps: feature(0.6) || Boolean(badDay?.hasOddStopOrders),
    /** Prices move and the user acts just after an order or a stop has changed, when the bridge is busiest. */
    hasRaces: feature(0.5),
    /** TradingView resends each refused alert on its own, so that later ones overtake it. */
    isSenderOrderly: chance(0.7),

    requestFaultRate: fault(0.65, 0.02, 0.08, 0.2),
    orderFaultRate: fault(0.6, 0.15, 0.4),
    shortFillRate: fault(0.35, 0.15, 0.5),
    entryRefusalRate: fault(0.15, 0.3),
    stopFailureRate: chance(0.4) ? pick([0.5, 1]) : 0,
    /** How far reads of the positions trail the trades, and how far the lists of fills and bills do. */
    positionLagMs: fault(0.25, 50, 400, 2500, 8000),
    listLagMs: fault(0.25, 50, 400, 3000, 6000),
    sleeps: fault(0.15, 1, 2),
    outages: fault(0.3, 1, 2),
    crashRateAtWrites: fault(0.45, 0.01, 0.04),
    crashRateAtRequests: fault(0.45, 0.005, 0.02),
    restarts: fault(0.2, 1, 2),
    restartDelaysMs: [20, 300, 1500, 8000],
    storeSpells: fault(0.25, 1, 3),
    writeFailureRate: fault(0.2, 0.02, 0.06),
    hostClockOffsetMs: fault(0.4, -3_600_000, -45_000, -2500, 700, 20_000, 3_600_000),
    streamBreaks: fault(0.5, 1, 3),
    pushDisorderRate: fault(0.5, 0.1, 0.4),

    badDay,
    cluster: isClusterSeed(seed) ? drawCluster(seed) : null,
  };
}
