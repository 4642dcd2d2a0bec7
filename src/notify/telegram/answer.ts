/** What the bridge says to a command or a button. Its text is plain, and is made safe for the chat as it is sent. */
export interface Answer {
  /** Paragraphs, each of lines. */
  blocks: string[][];
  /** How to see what did not fit. */
  overflowAdvice?: string;
  /** Rows of buttons. */
  choices?: Choice[][];
}

export interface Choice {
  label: string;
  /** For the audit log: `Yes to /flatten trend`. */
  meaning: string;
  /** The one bot that it concerns, if any. */
  bot: string | null;
  /** `by` is whoever pressed it. */
  act(by: string): Promise<Outcome>;
}

/** Work that waits for the exchange gives its answer `later`, so that the next command need not wait too. */
export type Outcome = Answer | { later: Promise<Answer> };

export function saying(...lines: string[]): Answer {
  return { blocks: [lines] };
}
