import type { FastifyRequest } from 'fastify';
import type { Context } from './context.ts';
import { Problem } from './problems.ts';

const CHECK_MILLISECONDS = 250;

type Keeper = Pick<Context, 'gate' | 'stopping'>;

/** For a request that lasts: a stream or an upload. It ends when its token is revoked, or when the server stops. */
export class Permit {
  private readonly ending = new AbortController();
  private readonly timer = setInterval(() => this.isValid(), CHECK_MILLISECONDS);
  private readonly onStop = (): void => this.end(this.context.stopping.reason);
  readonly signal: AbortSignal = this.ending.signal;

  constructor(
    private readonly request: FastifyRequest,
    private readonly context: Keeper,
  ) {
    context.stopping.addEventListener('abort', this.onStop);
    if (context.stopping.aborted) this.onStop();
  }

  static async during<T>(request: FastifyRequest, context: Keeper, work: (permit: Permit) => Promise<T>): Promise<T> {
    const permit = new Permit(request, context);
    try {
      return await work(permit);
    } catch (error) {
      permit.signal.throwIfAborted(); // whatever the work made of being stopped
      throw error;
    } finally {
      permit.end();
    }
  }

  /** Looks now, and ends the permit if the token is gone. */
  isValid(): boolean {
    const { request, context } = this;
    try {
      if (context.gate.holderOf(request)?.name !== request.holder?.name)
        this.end(new Problem(401, 'the token has been revoked'));
    } catch (error) {
      this.end(error);
    }
    return !this.signal.aborted;
  }

  end(reason?: unknown): void {
    clearInterval(this.timer);
    this.context.stopping.removeEventListener('abort', this.onStop);
    this.ending.abort(reason);
  }
}
