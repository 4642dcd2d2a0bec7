import type { JSX } from 'preact';
import type { PerformanceReport } from '../../domain/performance.js';
import { Empty } from '../parts/empty.js';
import { Loaded } from '../parts/loaded.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { Section } from '../parts/section.js';
import { withQuery } from '../state/api.js';
import { go, hrefOf, type Query } from '../state/route.js';
import { usePolled } from '../state/use-polled.js';
import { BotChoices } from './bot-choices.js';
import { choiceOf, figuresIn } from './choice.js';
import { ClosedTrades } from './closed-trades.js';
import { Exports } from './exports.js';
import { Instruments } from './instruments.js';
import { Summary } from './summary.js';
import './performance.css';

/** The bridge goes through every closed trade for this answer. */
const INTERVAL_MS = 10_000;

export function PerformancePage({ query }: { query: Query }): JSX.Element {
  const period = { since: query.since, until: query.until };
  const hasPeriod = Boolean(period.since || period.until);
  const polled = usePolled<PerformanceReport>(withQuery('performance', period), INTERVAL_MS);
  const all = polled.value ? figuresIn(polled.value) : [];
  const { bot, mode } = choiceOf(all, query);
  const chosen = all.filter((each) => each.bot === bot && each.mode === mode);
  const byInstrument = chosen.filter(({ instruments = [] }) => instruments.length > 1);
  return (
    <>
      <div class="heading performance-heading">
        <h1>Performance</h1>
        <div class="fields">
          <PeriodFilter
            query={query}
            onChange={(next) => go('performance', { bot: query.bot, mode: query.mode, ...next })}
          />
        </div>
      </div>
      <Loaded polled={polled} what="the figures">
        {() => (
          <>
            {all.length > chosen.length && <BotChoices all={all} chosen={chosen} period={period} />}
            {chosen.map((figures) => (
              <Summary key={figures.currency} figures={figures} />
            ))}
            {byInstrument.length > 0 && (
              <Section title="By instrument">
                {byInstrument.map(({ instruments = [], currency }) => (
                  <Instruments key={currency} instruments={instruments} currency={currency} />
                ))}
              </Section>
            )}
            {chosen.length === 0 && (
              <Empty title={`No closed trades${bot ? ` of ${bot}` : ''} ${hasPeriod ? 'in this period' : 'yet'}`}>
                {hasPeriod && 'Choose a longer period. '}A trade counts once its position is flat again; until then it
                is on the <a href={hrefOf('overview')}>overview</a>.
              </Empty>
            )}
            <Exports filters={{ bot: query.bot, mode, ...period }} />
            {chosen.length > 0 && <ClosedTrades query={{ ...query, bot, mode }} />}
          </>
        )}
      </Loaded>
    </>
  );
}
