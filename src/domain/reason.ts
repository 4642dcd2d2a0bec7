/** Why something did not trade, or a warning: a code for programs, and a message that says what to do next. */
export interface Reason {
  code: string;
  message: string;
}

/** Something that the bridge ignored or guessed. */
export interface Warning extends Reason {
  /** It may cost money, so the user is told as of a problem. */
  isProblem?: true;
}

export type RefusalCode =
  | 'invalid_alert'
  | 'unknown_token'
  | 'ip_not_allowed'
  | 'too_large'
  | 'stale'
  | 'future_timestamp'
  | 'unknown_instrument'
  | 'live_bot_on_demo_path'
  | 'rate_limited'
  | 'unavailable';

/** Why the webhook did not acknowledge an alert. */
export interface Refusal extends Reason {
  code: RefusalCode;
}
