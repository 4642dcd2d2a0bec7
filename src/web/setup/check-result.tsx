import type { JSX } from 'preact';
import type { CheckedExecution } from '../../domain/bridge.js';
import { intentText, PURPOSES } from '../../domain/order-words.js';
import { Badge } from '../parts/badge.js';
import { Notice } from '../parts/notice.js';
import { Owner } from '../parts/owner.js';
import { Reasons } from '../parts/reasons.js';
import { Workings } from '../parts/workings.js';
import { type Answer, isDisconnected } from '../state/api.js';

export function CheckResult({ answer }: { answer: Answer<{ executions: CheckedExecution[] }> }): JSX.Element {
  if (!answer.ok) {
    const isVerdict = !isDisconnected(answer.failure) && answer.failure.code !== 'unavailable';
    return (
      <Notice tone="bad" title={isVerdict ? 'This message would be refused' : 'The check could not be made'}>
        <Reasons reason={answer.failure} warnings={[]} />
      </Notice>
    );
  }
  return (
    <>
      {answer.value.executions.map((execution) => {
        const { reason, warnings, orders, stops, workings } = execution;
        const verdict = orders.length === 0 ? 'Would not trade' : `Would trade${reason ? ' in part' : ''}`;
        const needsCare = reason !== null || warnings.some(({ isProblem }) => isProblem);
        return (
          <div class="card stack">
            <div class="heading">
              <Owner {...execution} /> <Badge tone={needsCare ? 'warn' : 'good'}>{verdict}</Badge>
            </div>
            <Reasons reason={reason} warnings={warnings} />
            {[...orders, ...stops].map((order) => (
              <p>
                <strong>{PURPOSES[order.purpose]}:</strong> {intentText(execution.instrument, order)}
              </p>
            ))}
            <Workings steps={workings} />
          </div>
        );
      })}
    </>
  );
}
