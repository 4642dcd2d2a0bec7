import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { localDay } from '../format/period.js';
import { sentence } from '../format/wording.js';
import { withQuery } from '../state/api.js';
import type { Query } from '../state/route.js';
import { useSession } from '../state/session.js';

/** Time for the browser to start saving before the file's memory is let go. */
const RELEASE_AFTER_MS = 60_000;

interface Props {
  /** Such as `alerts.csv`. */
  path: string;
  filters: Query;
  /** The file is saved as `NAME-2027-01-31.csv`. */
  name: string;
  label?: string;
}

/** A plain link could not carry the token in a header, so the file is fetched and then handed to the browser. */
export function ExportButton({ path, filters, name, label = 'Export CSV' }: Props): JSX.Element {
  const { api } = useSession();
  const [isBusy, setIsBusy] = useState(false);
  const [problem, setProblem] = useState<string | null>(null);

  function ask(): void {
    // A field takes effect when it loses the focus, and on an iPhone a tap on a button does not take the focus away.
    if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    const unfinished = document.querySelector<HTMLInputElement>('main input:invalid');
    if (unfinished) setProblem(`Correct “${unfinished.labels?.[0]?.textContent}” first.`);
    else setIsBusy(true);
  }

  async function save(): Promise<void> {
    const answer = await api.download(withQuery(path, { ...filters, excel: 'true' }));
    setIsBusy(false);
    setProblem(answer.ok ? null : sentence(answer.failure.message));
    if (!answer.ok) return;
    const link = document.createElement('a');
    link.href = URL.createObjectURL(answer.value);
    link.download = `${name}-${localDay(Date.now())}.csv`;
    link.click();
    window.setTimeout(() => URL.revokeObjectURL(link.href), RELEASE_AFTER_MS);
  }

  // Only the render after the tap has the filter that the tap itself put into effect.
  useLayoutEffect(() => {
    if (isBusy) void save();
  }, [isBusy]);

  return (
    <>
      <button type="button" disabled={isBusy} onClick={ask}>
        {isBusy ? 'Exporting…' : label}
      </button>
      {problem && (
        <p class="problem" role="alert">
          Nothing was exported. {problem}
        </p>
      )}
    </>
  );
}
