export type OnNotice = (message: string) => void;

const MOST_UNHEARD = 10;

/** What the user should hear, though the work goes on: a wait, an outage, a warning. */
export class Notices {
  private listener: OnNotice | undefined;
  private readonly unheard: string[] = [];
  private readonly said = new Set<string>();

  /** The listener also gets what was said while the log was being opened. */
  listen(listener: OnNotice): void {
    this.listener = listener;
    for (const message of this.unheard.splice(0)) listener(message);
  }

  say(message: string): void {
    if (this.listener) this.listener(message);
    else if (this.unheard.length < MOST_UNHEARD) this.unheard.push(message);
  }

  once(message: string): void {
    if (!this.said.has(message)) this.say(message);
    this.said.add(message);
  }
}
