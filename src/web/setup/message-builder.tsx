import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BotStatus } from '../../domain/bridge.js';
import { Empty } from '../parts/empty.js';
import { Notice } from '../parts/notice.js';
import { SelectField } from '../parts/select-field.js';
import { TextField } from '../parts/text-field.js';
import { Copyable } from './copyable.js';
import { type Draft, FIRST_DRAFT, messageOf, problemsOf, TOKEN_PLACEHOLDER } from './message.js';
import { OrderFields } from './order-fields.js';

const FORMATS: Record<Draft['format'], string> = { strategy: 'A strategy', universal: 'An indicator' };
const ADVICE: Record<Draft['format'], string> = {
  strategy: 'One alert serves every order of the strategy, at market and in the strategy’s own size.',
  universal: 'For an indicator or a price alert. Make one TradingView alert for each action that you need.',
};

interface Props {
  bots: readonly BotStatus[];
  bot: BotStatus;
  needsPrice: boolean;
  onBot(name: string): void;
  onCheck(message: string): void;
}

export function MessageBuilder({ bots, bot, needsPrice, onBot, onCheck }: Props): JSX.Element {
  const [draft, setDraft] = useState(FIRST_DRAFT);
  const problems = problemsOf(draft);
  const message = messageOf(draft, needsPrice);
  const instruments = bot.instruments === 'all-usdt-swaps' ? [] : bot.instruments;

  function chooseBot(name: string): void {
    setDraft({ ...draft, instrument: FIRST_DRAFT.instrument });
    onBot(name);
  }

  return (
    <div class="card halves">
      <div class="stack">
        <div class="fields">
          <SelectField
            label="Bot"
            value={bot.name}
            options={bots.map(({ name, mode }) => [name, mode === 'live' ? `${name} (LIVE)` : name])}
            onChange={chooseBot}
          />
          <SelectField
            label="Sent by"
            value={draft.format}
            options={Object.entries(FORMATS)}
            onChange={(format) => setDraft({ ...draft, format })}
          />
          <SelectField
            label="Instrument"
            value={draft.instrument}
            options={[[FIRST_DRAFT.instrument, 'As charted'], ...instruments.map((id) => [id, id] as const)]}
            onChange={(instrument) => setDraft({ ...draft, instrument })}
          />
          <TextField
            label="Too late after (seconds)"
            kind="number"
            value={draft.maxLag}
            problem={problems.maxLag}
            onInput={(maxLag) => setDraft({ ...draft, maxLag })}
          />
          {draft.format === 'universal' && <OrderFields draft={draft} onChange={setDraft} />}
        </div>
        <p class="note">{ADVICE[draft.format]} Sizes and order types in the bot’s settings override the message.</p>
        <Notice tone="info" title={`Replace ${TOKEN_PLACEHOLDER} with the bot’s token`}>
          <p>
            The token lets an alert trade, so the console never shows it. On the server,{' '}
            <code>signal-bridge template {bot.name}</code> prints it as <code>signalToken</code>.
          </p>
        </Notice>
      </div>
      {Object.keys(problems).length > 0 ? (
        <Empty title="No message yet">Correct the marked field, and it appears here.</Empty>
      ) : (
        <Copyable text={message} what="message">
          <button type="button" onClick={() => onCheck(message)}>
            Try it below
          </button>
        </Copyable>
      )}
    </div>
  );
}
