import type { JSX } from 'preact';
import type { BotStatus } from '../../domain/bridge.js';
import { SelectField } from './select-field.js';

interface Props {
  bots: readonly BotStatus[];
  /** All of them where it is missing or empty. */
  chosen: string | undefined;
  onChange(bot: string): void;
}

export function BotFilter({ bots, chosen = '', onChange }: Props): JSX.Element {
  const options = bots.map(({ name }) => [name, name] as const);
  return <SelectField label="Bot" value={chosen} options={[['', 'All bots'], ...options]} onChange={onChange} />;
}
