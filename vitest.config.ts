import { defineConfig } from 'vitest/config';
import { findPostgres, NO_POSTGRES } from './test/support/postgres.js';

// Generous, because many tests start real processes and no test measures speed.
const timeouts = { testTimeout: 60_000, hookTimeout: 60_000 };

/** What the store promises whichever database is under it. These files run once on each. */
const ON_BOTH = [
  'writes',
  'positions',
  'position-fates',
  'upgrade',
  'pages',
  'fills',
  'activity',
  'verify',
  'cluster',
].map((name) => `test/store/${name}.test.ts`);
/** These get the URL of the run's PostgreSQL server from `inject('postgresUrl')`. */
const ON_POSTGRES = 'test/**/postgres/*.test.ts';

// Under CI the run fails instead, when it tries to start the server.
const skipsPostgres = !process.env.CI && !findPostgres();
if (skipsPostgres) console.warn(`Skipping the PostgreSQL tests, since ${NO_POSTGRES}.`);

export default defineConfig({
  test: {
    // The tests mostly wait, so no core is left free for the runner as it is by default.
    maxWorkers: '100%',
    projects: [
      { test: { ...timeouts, name: 'sqlite', include: ['test/**/*.test.ts'], exclude: [ON_POSTGRES] } },
      {
        test: {
          ...timeouts,
          name: 'postgres',
          include: skipsPostgres ? [] : [...ON_BOTH, ON_POSTGRES],
          globalSetup: 'test/store/shared-server.ts',
        },
      },
    ],
  },
});
